namespace KLBench.Harness;

/// <summary>One process, at one moment.</summary>
/// <param name="Id">Its number.</param>
/// <param name="Parent">Its parent's.</param>
/// <param name="Bytes">Its resident size, with whatever it shares.</param>
/// <param name="CpuSeconds">Its user and system time.</param>
internal sealed record ProcessRow(int Id, int Parent, long Bytes, double CpuSeconds)
{
    /// <summary>The time of its children that have ended, where the system tells.</summary>
    public double EndedSeconds { get; init; }

    public bool IsStopped { get; init; }

    /// <summary>Whether it is still the copy of its parent that fork made.</summary>
    public bool IsCopy { get; init; }
}

/// <summary>How one kind of system shows a process and its descendants, without privileges.</summary>
internal interface IProcessTable
{
    /// <summary>The root and its descendants. A process that has just ended is left out, and is no error.</summary>
    List<ProcessRow> Members(int root);

    /// <summary>The memory that they hold together.</summary>
    long Bytes(int root, List<ProcessRow> members) => members.Sum(member => member.Bytes);
}
