using System.Diagnostics;

namespace KLBench.Harness;

/// <summary>A process and its descendants at one moment.</summary>
/// <param name="Root">The process, or null if it has ended.</param>
/// <param name="Descendants">The others.</param>
/// <param name="Bytes">The memory of all together.</param>
internal sealed record TreeReading(ProcessRow? Root, IReadOnlyList<ProcessRow> Descendants, long Bytes)
{
    /// <summary>What the descendants add to the root's own memory.</summary>
    public long AddedBytes => Math.Max(0, Bytes - (Root?.Bytes ?? 0));
}

/// <summary>A process and its descendants, seen from outside.</summary>
internal sealed class ProcessTree(int root, IProcessTable table)
{
    public ProcessTree(int root)
        : this(root, TableOfThisSystem())
    {
    }

    public List<ProcessRow> Descendants() => table.Members(root).FindAll(member => member.Id != root);

    public TreeReading Read()
    {
        List<ProcessRow> members = table.Members(root);
        return new(members.Find(row => row.Id == root), members.FindAll(row => row.Id != root), table.Bytes(root, members));
    }

    /// <summary>Ends the descendants and then the root, which may be this process.</summary>
    public void Kill()
    {
        if (OperatingSystem.IsWindows())
        {
            // The job object ends the rest.
            WindowsTable.Attempt(() => Process.GetProcessById(root).Kill());
            return;
        }

        foreach (ProcessRow descendant in Descendants())
        {
            Unix.Kill(descendant.Id);
        }

        Unix.KillGroup(root);
    }

    private static IProcessTable TableOfThisSystem() =>
        OperatingSystem.IsLinux() ? new LinuxTable() : OperatingSystem.IsWindows() ? new WindowsTable() : new PsTable();
}
