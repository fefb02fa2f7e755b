using System.ComponentModel;
using System.Diagnostics;

namespace KLBench.Harness;

/// <summary>The root alone, for Windows, where a job object holds its children to the limit.</summary>
/// <param name="readBytes">A process's resident size. It throws once the process has ended.</param>
internal sealed class WindowsTable(Func<int, long> readBytes) : IProcessTable
{
    public WindowsTable()
        : this(ReadWorkingSet)
    {
    }

    /// <summary>Does something to a process that may end at any moment. False if it has.</summary>
    public static bool Attempt(Action use)
    {
        try
        {
            use();
            return true;
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or Win32Exception)
        {
            return false;
        }
    }

    public List<ProcessRow> Members(int root)
    {
        long bytes = 0;
        return Attempt(() => bytes = readBytes(root)) ? [new ProcessRow(root, 0, bytes, 0)] : [];
    }

    private static long ReadWorkingSet(int id)
    {
        using var process = Process.GetProcessById(id);
        return process.WorkingSet64;
    }
}
