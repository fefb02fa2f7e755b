namespace KLBench;

/// <summary>
/// Some points of a <see cref="Picture"/>. Layers with the same name share a colour and an entry in the legend.
/// </summary>
/// <param name="Name">What the points are.</param>
/// <param name="X">Their horizontal coordinates.</param>
/// <param name="Y">Their vertical coordinates.</param>
/// <param name="Mark">How they are drawn.</param>
public sealed record PictureLayer(string Name, IReadOnlyList<double> X, IReadOnlyList<double> Y, Mark Mark = Mark.Line);

/// <summary>How the points of a <see cref="PictureLayer"/> are drawn.</summary>
public enum Mark
{
    /// <summary>Joined by a line.</summary>
    Line,

    /// <summary>Joined by a thin line, as one of many samples.</summary>
    Thread,

    /// <summary>A circle each.</summary>
    Circle,

    /// <summary>A small diamond each.</summary>
    Diamond,

    /// <summary>A large diamond each.</summary>
    LargeDiamond,

    /// <summary>A star each.</summary>
    Star,
}
