using System.CommandLine;
using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Cli;

/// <summary>Writes a report, with the packed records beside it if they are to be published.</summary>
internal sealed class Publisher(Terminal terminal)
{
    public static Option<string> NewOption() =>
        new("--publish") { Description = "Write the report, and the records packed small, to this folder", HelpName = "DIR" };

    /// <summary>The report.toml of the first folder that has one.</summary>
    public static Layout FindLayout(params string[] folders) =>
        folders.Select(folder => Path.Combine(folder, LayoutFile.DefaultName)).FirstOrDefault(File.Exists) is { } path
            ? LayoutFile.Read(path)
            : new Layout();

    public void Write(Results results, Layout layout, string target, bool packs)
    {
        var publication = new Publication(results, layout);
        if (packs)
        {
            RecordPack.Write(results.Store, target);
        }

        new ReportFolder(target, warning => terminal.Warn(warning)).Write(publication);
        terminal.Warn(EarlierReleases.Warnings(results.Records));
        terminal.Warn(Backlog.AnnounceStarved(results.Records));
        terminal.Warn(
            results.Missing > 0 ? [$"left out, for want of a record: {Figures.Count(results.Missing, "run")}."] : []);
        if (Field.Machine.VariesIn(results.Records))
        {
            terminal.Warn("these runs come from several kinds of machine, whose times are kept apart.");
        }

        terminal.Warn(publication.UnknownNames.Select(name => $"the layout names '{name}', which is nothing in these results."));
        DrawnFigure[] drawn = [.. publication.Charts, .. publication.Pictures];
        if (drawn.SelectMany(figure => figure.Unprintable).FirstOrDefault() is { } text)
        {
            terminal.Warn($"the PDFs' fonts lack some letters, as in '{text}', and give their numbers instead. "
                + "The layout's [names] can set other names. The SVGs have every letter.");
        }

        terminal.Say($"Wrote {Figures.Count(publication.Tables.Length, "table")} and {Figures.Count(drawn.Length, "figure")}.");
        terminal.Print(
            $"To read:    {Path.Combine(target, ReportFolder.PageName)}",
            $"For LaTeX:  {Path.Combine(target, PaperFiles.DocumentName)}");
    }
}
