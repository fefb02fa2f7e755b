using FsCheck.Xunit;

namespace KLBench.Tests;

/// <summary>A property with a fixed seed.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class SeededAttribute : PropertyAttribute
{
    public SeededAttribute()
    {
        Replay = "(12345,67891)";
        QuietOnSuccess = true;
    }
}
