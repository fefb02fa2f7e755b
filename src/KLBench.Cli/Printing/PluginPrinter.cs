using System.Text.Json.Nodes;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Cli;

/// <summary>Describes plugins from their declarations.</summary>
internal static class PluginPrinter
{
    private const string Indent = "      ";

    /// <summary>A line for each problem and solver.</summary>
    public static void PrintOverview(Terminal terminal, PluginHost host)
    {
        foreach (IGrouping<Views, IProblem> problems in host.Problems.GroupBy(problem => problem.Views))
        {
            PrintGroup(terminal, $"Problems that offer {Describe(problems.Key, "and")}", [.. problems]);
        }

        terminal.Print("");
        ILookup<bool, ISolver> isDefault = host.Solvers.ToLookup(solver => solver.Name == SolveCommand.DefaultSolver);
        if (isDefault.Contains(true))
        {
            PrintGroup(terminal, "The default solver", [.. isDefault[true]]);
        }

        foreach (IGrouping<(bool IsExact, Views Views), ISolver> solvers in isDefault[false]
            .GroupBy(solver => (solver.IsExact, Views: ConfiguredSolver.ViewsOf(solver)))
            .OrderBy(solvers => (!solvers.Key.IsExact, solvers.Key.Views)))
        {
            string kind = solvers.Key.IsExact ? "Exact solvers" : "Other solvers";
            PrintGroup(terminal, $"{kind} that need {Describe(solvers.Key.Views, "or")}", [.. solvers]);
        }

        terminal.Say("Details: klbench list NAME. To solve: klbench solve PROBLEM [--solver NAME]");
    }

    /// <summary>All that one plugin declares, and which others it goes with.</summary>
    public static void Print(Terminal terminal, IPlugin plugin, PluginHost host)
    {
        Terminal page = terminal with { Width = terminal.PageWidth };
        Views views = ViewsOf(plugin);
        if (plugin is ISolver solver)
        {
            IEnumerable<string> problems = host.Problems
                .Where(problem => (GraphFromChain.Widen(problem.Views) & views) != Views.None)
                .Select(problem => problem.Name)
                .Concat(views.HasFlag(Views.FactorGraph) ? ["model files"] : []);
            page.Say($"{plugin.Name} ({(solver.IsExact ? "exact " : "")}solver): {plugin.Summary}", hang: 2);
            page.Say($"  Needs {Describe(views, "or")}", hang: 2);
            page.Say($"  Takes: {string.Join(", ", problems.DefaultIfEmpty("none of the problems"))}", hang: 2);
            page.Say($"  Answers: {string.Join(", ", Names.Each(solver.Answers))}", hang: 2);
        }
        else
        {
            page.Say($"{plugin.Name} (problem): {plugin.Summary}", hang: 2);
            page.Say($"  Offers {Describe(views, "and")}", hang: 2);
            page.Say($"  Solvers: {new Advisor(host).Others(GraphFromChain.Widen(views)) ?? "none"}", hang: 2);
        }

        string usage = plugin is ISolver
            ? $"--solver {plugin.Name}:key=value,key=value"
            : $"klbench solve {plugin.Name} key=value";
        page.Say(plugin.Parameters.Count == 0 ? "\nIt has no parameters." : $"\nParameters, as in {usage}");
        foreach (Parameter parameter in plugin.Parameters)
        {
            page.Say($"  {Heading(parameter)}", hang: 2);
            page.Say(Indent + parameter.Help);
        }
    }

    public static JsonObject ToJson(IPlugin[] plugins) => new()
    {
        ["problems"] = new JsonArray([.. plugins.OfType<IProblem>().Select(ToJson)]),
        ["solvers"] = new JsonArray([.. plugins.OfType<ISolver>().Select(ToJson)]),
    };

    private static Views ViewsOf(IPlugin plugin) =>
        plugin is ISolver solver ? ConfiguredSolver.ViewsOf(solver) : ((IProblem)plugin).Views;

    private static void PrintGroup(Terminal terminal, string heading, IPlugin[] plugins)
    {
        const int LeastNameWidth = 12;
        var names = Cells.ShortenApart(plugins.Select(plugin => plugin.Name), terminal.Width / 2);
        int nameWidth = Math.Max(LeastNameWidth, names.Values.Max(Cells.Width));
        terminal.Say(heading);
        foreach (IPlugin plugin in plugins)
        {
            string name = $"  {Cells.Pad(names[plugin.Name], nameWidth)}  ";
            int room = terminal.Width - Cells.Width(name);
            terminal.Print(name + Prose.Opening(plugin.Summary, room));
        }
    }

    private static string Describe(Views views, string conjunction)
    {
        string[] names = [.. Names.Each(views).Select(view => $"{(view[0] == 'o' ? "an" : "a")} {view.Replace('-', ' ')}")];
        return names.Length == 1 ? names[0] : $"{string.Join(", ", names[..^1])} {conjunction} {names[^1]}";
    }

    private static string Heading(Parameter parameter)
    {
        string name = parameter.Alias is null ? parameter.Name : $"{parameter.Name} ({parameter.Alias})";
        string fallback = parameter.DefaultText.Length > 0 ? $"default {parameter.DefaultText}" : "";
        string[] facts = [parameter.TypeName, parameter.Range, parameter.IsRequired ? "required" : fallback];
        return $"{name}: {string.Join("; ", facts.Where(fact => fact.Length > 0))}";
    }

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
