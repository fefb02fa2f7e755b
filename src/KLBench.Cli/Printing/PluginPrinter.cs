using System.Text.Json.Nodes;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Cli;

/// <summary>Describes plugins from their declarations.</summary>
internal static class PluginPrinter
{
    public static void Print(Terminal terminal, IPlugin plugin)
    {
        terminal.Out.WriteLine($"{plugin.Name} ({(plugin is IProblem ? "problem" : "solver")}): {plugin.Summary}");
        terminal.Out.WriteLine(plugin is ISolver solver
            ? $"  needs: {Names.Of(ViewsOf(plugin))}; answers: {string.Join(", ", Names.Each(solver.Answers))}"
            : $"  offers: {Names.Of(ViewsOf(plugin))}");
        if (plugin.Parameters.Count == 0)
        {
            terminal.Out.WriteLine();
            return;
        }

        terminal.PrintTable(["parameter", "type", "default", "range", "meaning"], plugin.Parameters.Select(Row));
    }

    public static JsonObject ToJson(IPlugin[] plugins) => new()
    {
        ["problems"] = new JsonArray([.. plugins.OfType<IProblem>().Select(ToJson)]),
        ["solvers"] = new JsonArray([.. plugins.OfType<ISolver>().Select(ToJson)]),
    };

    private static Views ViewsOf(IPlugin plugin) =>
        plugin is ISolver solver ? ConfiguredSolver.ViewsOf(solver) : ((IProblem)plugin).Views;

    private static string[] Row(Parameter parameter) =>
    [
        parameter.Alias is null ? parameter.Name : $"{parameter.Name} ({parameter.Alias})",
        parameter.TypeName,
        parameter.DefaultText,
        parameter.Range,
        parameter.Help,
    ];

    private static JsonObject ToJson(IPlugin plugin)
    {
        var json = new JsonObject
        {
            ["name"] = plugin.Name,
            ["summary"] = plugin.Summary,
            ["views"] = new JsonArray([.. Names.Each(ViewsOf(plugin))]),
            ["parameters"] = new JsonArray([.. plugin.Parameters.Select(ToJson)]),
        };
        if (plugin is ISolver solver)
        {
            json["exact"] = solver.IsExact;
            json["answers"] = new JsonArray([.. Names.Each(solver.Answers)]);
        }

        return json;
    }

    private static JsonObject ToJson(Parameter parameter) => new()
    {
        ["name"] = parameter.Name,
        ["alias"] = parameter.Alias,
        ["type"] = parameter.TypeName,
        ["default"] = parameter.DefaultText,
        ["range"] = parameter.Range,
        ["help"] = parameter.Help,
    };
}
