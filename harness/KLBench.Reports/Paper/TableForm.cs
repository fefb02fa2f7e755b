using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>A table for the page or for one column, in parts that each fit a float, and its files for <c>\input</c>.</summary>
internal sealed class TableForm(SetTable set, string stem, double height)
{
    // TeX holds no greater length.
    private const double Longest = 16000;

    // Two lines, in points.
    private const double ShortCaption = 34;

    public SetTable Set => set;

    public SetTable.Block[][] Parts { get; } = set.Split(height);

    public IEnumerable<string> Notes => set.HidesIntervals ? TableNotes.WithoutIntervals(set.Table.Notes) : set.Table.Notes;

    public IEnumerable<(string Name, Action<TextWriter> Write)> Files
    {
        get
        {
            yield return ($"{stem}.tex", text => Write(text, Parts.Length == 1 ? set.Code(Parts[0]) : WholeOrFirst()));
            foreach ((int index, SetTable.Block[] part) in Parts.Length == 1 ? [] : Parts.Index())
            {
                yield return (FileOf(index), text => Write(text, set.Code(part)));
            }
        }
    }

    public string FileOf(int part) =>
        Parts.Length == 1 ? $"{stem}.tex" : FormattableString.Invariant($"{stem}.part-{part + 1}.tex");

    /// <summary>
    /// A float cannot break across pages, and rows below the edge of the paper would be lost with no sign on the page.
    /// So where the whole is too high, the first part stands in for it, and says so in print and in the log.
    /// </summary>
    private IEnumerable<string> WholeOrFirst()
    {
        string count = Figures.Count(Parts.Length);
        string remark = $"This is part 1 of {count}: the table is too long for a page. "
            + $"Input {FileOf(0)} to {Path.GetFileName(FileOf(Parts.Length - 1))}, each in a float of its own.";
        return
        [
            $@"\ifdim\textheight<{Latex.Points(Math.Min(Longest, Math.Ceiling(set.HeightOf(set.Whole) + ShortCaption)))}",
            $@"\PackageWarning{{KLBench}}{{{remark.TrimEnd('.')}}}%",
            .. set.Code(Parts[0], remark),
            @"\else",
            .. set.Code(set.Whole),
            @"\fi",
        ];
    }

    private void Write(TextWriter text, IEnumerable<string> code)
    {
        foreach (string line in Notes.Prepend(set.Table.Caption).Select(note => $"% {Latex.Escape(note)}").Concat(code))
        {
            text.WriteLine(line);
        }
    }
}
