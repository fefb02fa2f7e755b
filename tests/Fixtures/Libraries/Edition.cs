namespace Dependency;

/// <summary>A library that is built twice, with two versions.</summary>
public sealed class Edition
{
    public int Number { get; } = typeof(Edition).Assembly.GetName().Version?.Major ?? 0;
}
