using System.Diagnostics;
using System.Globalization;

namespace KLBench.Harness;

/// <summary>A process and its descendants, seen from outside, without privileges.</summary>
internal sealed class ProcessTree(int root)
{
    // Whether each process is in the tree, so that the others are looked at only once.
    private Dictionary<int, bool> known = [];

    /// <summary>The resident bytes of the root, and of each descendant by its id.</summary>
    public (long Own, Dictionary<int, long> Descendants) Read()
    {
        Dictionary<int, long> members =
            OperatingSystem.IsLinux() ? ReadProc() : OperatingSystem.IsWindows() ? ReadRoot() : ReadPs();
        members.Remove(root, out long own);
        return (own, members);
    }

    /// <summary>Ends the descendants and then the root, which may be this process.</summary>
    public void Kill()
    {
        if (OperatingSystem.IsWindows())
        {
            // The job object ends the rest.
            Find(root)?.Kill();
            return;
        }

        foreach (int descendant in Read().Descendants.Keys)
        {
            Unix.Kill(descendant);
        }

        Unix.KillGroup(root);
    }

    internal Dictionary<int, long> ReadPs()
    {
        string[] lines = Subprocess.Run("ps", "-A", "-o", "pid=", "-o", "ppid=", "-o", "pgid=", "-o", "rss=").Output.Split('\n');
        long[][] rows = [.. lines.Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Number).ToArray())
            .Where(row => row.Length == 4)];
        var members = new Dictionary<int, long>();
        for (int before = -1; before < members.Count;)
        {
            before = members.Count;
            foreach (long[] row in rows.Where(row => row[0] == root || row[2] == root || members.ContainsKey((int)row[1])))
            {
                members[(int)row[0]] = row[3] * 1024;
            }
        }

        return members;
    }

    private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);

    private static Process? Find(int id)
    {
        try
        {
            return Process.GetProcessById(id);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    private static (int Parent, int Session, long Bytes)? ReadStat(int id)
    {
        try
        {
            // The command's name stands in brackets, and may hold spaces.
            string text = File.ReadAllText(FormattableString.Invariant($"/proc/{id}/stat"));
            string[] fields = text[(text.LastIndexOf(')') + 1)..].Split(' ');
            return fields.Length > 22
                ? ((int)Number(fields[2]), (int)Number(fields[4]), Number(fields[22]) * Environment.SystemPageSize)
                : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private Dictionary<int, long> ReadRoot()
    {
        using Process? process = Find(root);
        return new() { [root] = process is { HasExited: false } ? process.WorkingSet64 : 0 };
    }

    private Dictionary<int, long> ReadProc()
    {
        var seen = new Dictionary<int, bool>();
        bool IsMember(int id)
        {
            if (!seen.TryGetValue(id, out bool isMember) && !known.TryGetValue(id, out isMember))
            {
                isMember = id == root
                    || (ReadStat(id) is { Parent: > 0 } stat && (stat.Session == root || IsMember(stat.Parent)));
            }

            return seen[id] = isMember;
        }

        var members = new Dictionary<int, long>();
        foreach (string folder in Directory.EnumerateFileSystemEntries("/proc"))
        {
            if (int.TryParse(Path.GetFileName(folder), CultureInfo.InvariantCulture, out int id) && IsMember(id)
                && ReadStat(id) is { } stat)
            {
                members[id] = stat.Bytes;
            }
        }

        known = seen;
        return members;
    }
}
