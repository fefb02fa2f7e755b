using KLBench.Formats;

namespace KLBench.Reports;

/// <summary>
/// Writes a report's files. It lists them, so that the next report removes those that it no longer makes, and sets aside
/// any file of the same name that somebody else wrote.
/// </summary>
internal sealed class ReportFolder(string folder, Action<string> warn)
{
    public const string PageName = "report.html";

    private const string ListName = ".report-files";

    public static void WritePictures(string folder, IEnumerable<Picture> pictures)
    {
        var names = new FileNames();
        foreach ((string name, Action<TextWriter> write) in pictures.SelectMany(picture =>
            FilesOf(DrawnFigure.Of(picture, names.For(picture.Name), "", new Layout()), "")))
        {
            OutputFile.WriteText(Path.Combine(folder, name), write);
        }
    }

    public void Write(Publication publication)
    {
        (string Name, Action<TextWriter> Write)[] files =
        [
            .. publication.Tables.SelectMany(FilesOf),
            .. publication.Charts.Concat(publication.Pictures).SelectMany(figure => FilesOf(figure, "figures/")),
            .. PaperFiles.Of(publication),
            ("README.md", text => new Readme(text).Write(publication)),
            (PageName, text => HtmlPage.Write(text, publication)),
        ];
        string listPath = Path.Combine(folder, ListName);
        OutputFile.Prepare(listPath);
        HashSet<string> earlier = File.Exists(listPath) ? [.. File.ReadLines(listPath)] : [];
        string[] names = [.. files.Select(file => file.Name)];
        Array.ForEach([.. names.Except(earlier)], SetAside);
        WriteList(earlier.Union(names));
        foreach (string stale in earlier.Except(names).Where(IsOwnKind).Select(name => Path.Combine(folder, name))
            .Where(File.Exists))
        {
            File.Delete(stale);
        }

        foreach ((string name, Action<TextWriter> write) in files)
        {
            OutputFile.Prepare(Path.Combine(folder, name));
            OutputFile.WriteText(Path.Combine(folder, name), write);
        }

        WriteList(names);
    }

    private static bool IsOwnKind(string name) => name.Split('/', '\\') is ["tables" or "figures", not ".."];

    private static (string, Action<TextWriter>)[] FilesOf(Table table) =>
    [
        ($"tables/{table.Name}.md", text => Markdown.Write(text, table)),
        ($"tables/{table.Name}.csv", text => TableCsv.Write(text, table)),
    ];

    private static (string, Action<TextWriter>)[] FilesOf(DrawnFigure figure, string prefix) =>
    [
        ($"{prefix}{figure.Name}.svg", text => Svg.Write(text, figure.Sheet, figure.Name)),
        ($"{prefix}{figure.Name}.pdf", text => Pdf.Write(text, figure.Sheet)),
        ($"{prefix}{figure.Name}.csv", figure.WriteCsv),
    ];

    private void WriteList(IEnumerable<string> names) =>
        OutputFile.WriteText(Path.Combine(folder, ListName), text => text.WriteLine(string.Join('\n', names)));

    private void SetAside(string name)
    {
        string path = Path.Combine(folder, name);
        if (!File.Exists(path))
        {
            return;
        }

        string aside = path;
        while (File.Exists(aside))
        {
            aside = Path.ChangeExtension(aside, $".earlier{Path.GetExtension(path)}");
        }

        File.Move(path, aside);
        warn($"{path} was not written by a report, and is now {aside}.");
    }
}
