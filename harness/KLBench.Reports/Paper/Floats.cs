using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>A table or a figure with its caption, for one column or across both.</summary>
/// <param name="Kind">The environment without its star: table or figure.</param>
/// <param name="IsWide">Whether it spans both columns.</param>
/// <param name="Lines">What the environment holds.</param>
internal sealed record Float(string Kind, bool IsWide, string[] Lines);

/// <summary>Makes the floats of report.tex. It numbers them itself, so that one run of pdflatex is enough.</summary>
internal sealed class Floats
{
    private readonly Dictionary<PaperTable, int> tableNumbers = [];
    private readonly List<string> overflow = [];
    private int figureCount;

    /// <summary>Paragraphs with the captions and the notes that were too long for their floats.</summary>
    public IReadOnlyList<string> Overflow => overflow;

    /// <param name="table">Each of its parts gets a float.</param>
    /// <param name="hasFiles">Whether the floats input its files, or hold the code themselves.</param>
    public Float[] Wide(PaperTable table, bool hasFiles = true)
    {
        int number = tableNumbers[table] = tableNumbers.Count + 1;
        TableForm form = table.Wide;
        string notes = string.Join(' ', form.Notes.Where(note => !TableNotes.IsWarning(note)));
        if (!FloatText.HoldsNotes(table.Table.Notes))
        {
            overflow.Add($"Notes on Table {Figures.Count(number)}: {notes}");
            notes = FloatText.NotesElsewhere;
        }

        KeepIfShortened($"Table {Figures.Count(number)}", table.Table.Caption, FigureSize.Page);
        double width = Math.Max(form.Set.Width, FloatText.NotesWidth);
        Float Part(SetTable.Block[] part, int index) => new("table", IsWide: true,
        [
            .. TableCaption(number, table.Table.Caption, FigureSize.Page, PartOf(form, index)),
            .. hasFiles ? [$@"\input{{{form.FileOf(index)}}}"] : form.Set.Code(part),
            .. Notes(width, notes, hasFiles ? form.FileOf(index) : ""),
        ]);

        return [.. form.Parts.Select(Part)];
    }

    /// <summary>It has the number of the wide form, which must come first, and shares its notes.</summary>
    public Float[] Compact(PaperTable table)
    {
        TableForm form = table.Compact;
        Float Part(int index) => new("table", IsWide: false,
        [
            .. TableCaption(tableNumbers[table], table.Table.Caption, FigureSize.Column, ["compact", .. PartOf(form, index)]),
            $@"\input{{{form.FileOf(index)}}}",
            .. Notes(FigureSize.Column, "", form.FileOf(index)),
        ]);

        return [.. Enumerable.Range(0, form.Parts.Length).Select(Part)];
    }

    /// <summary>At its own size, unless that is more than the page holds.</summary>
    public Float Of(DrawnFigure figure)
    {
        figureCount++;
        bool isWide = Math.Round(figure.Size.Width, 2) > FigureSize.Column;
        double room = isWide ? FigureSize.Page : FigureSize.Column;
        double width = Math.Min(figure.Size.Width, room);
        double height = FloatText.PageHeight - FloatText.HeadingHeight - FloatText.CaptionHeight(figure.Caption, room);
        KeepIfShortened($"Figure {Figures.Count(figureCount)}", figure.Caption, room);
        string size = $"width={Latex.Points(width)},height={Latex.Points(height)},keepaspectratio";
        return new Float("figure", isWide,
        [
            $@"\includegraphics[{size}]{{figures/{figure.Name}.pdf}}",
            $@"\caption[]{{{Latex.Prose(FloatText.Caption(figure.Caption, room))}}}",
        ]);
    }

    private static string[] PartOf(TableForm form, int index) =>
        form.Parts.Length == 1 ? [] : [$"part {Figures.Count(index + 1)} of {Figures.Count(form.Parts.Length)}"];

    private static string[] TableCaption(int number, string caption, double width, string[] remarks)
    {
        string remark = string.Join(", ", remarks);
        string ending = remark.Length == 0 ? "" : $" ({char.ToUpperInvariant(remark[0])}{remark[1..]}.)";
        return
        [
            FormattableString.Invariant($@"\setcounter{{table}}{{{number - 1}}}"),
            $@"\caption[]{{{Latex.Prose(FloatText.Caption(caption, width) + ending)}}}\smallskip",
        ];
    }

    private static string[] Notes(double width, string notes, string file)
    {
        // A file's name has only letters, digits, hyphens, dots and a slash. It may be longer than a line.
        IEnumerable<string> pieces = file.Chunk(12).Select(piece => new string(piece));
        string source = file.Length == 0 ? "" : $@"\texttt{{{string.Join(@"\allowbreak{}", pieces)}}}";
        string text = notes.Length == 0 ? $@"\centering{source}" : $@"{Latex.Prose(notes)} \hspace*{{\fill}}{source}";
        return notes.Length + file.Length == 0 ? [] : [$@"\notes{{{Latex.Points(width)}}}{{{text}}}"];
    }

    private void KeepIfShortened(string name, string caption, double width)
    {
        if (FloatText.Caption(caption, width) != caption)
        {
            overflow.Add($"{name}: {caption}");
        }
    }
}
