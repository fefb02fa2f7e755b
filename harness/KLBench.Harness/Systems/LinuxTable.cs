using System.Diagnostics;
using System.Globalization;

namespace KLBench.Harness;

/// <summary>
/// Linux's /proc. A page that several processes share is counted once, as the sum of their proportional shares.
/// </summary>
internal sealed class LinuxTable(string folder = "/proc") : IProcessTable
{
    private const double TicksPerSecond = 100;
    private const long ForkedWithoutExec = 0x40;

    // Shares take a walk over the page tables, which may have this part of the time.
    private const double WalkingShare = 0.1;

    // Whether each process is in the tree, so that the others are looked at only once.
    private Dictionary<int, bool> known = [];
    private HashSet<int> earlierCopies = [];
    private (long Bytes, long Until) walked;

    public List<ProcessRow> Members(int root)
    {
        var seen = new Dictionary<int, bool>();
        bool IsMember(int id)
        {
            if (!seen.TryGetValue(id, out bool isMember) && !known.TryGetValue(id, out isMember))
            {
                isMember = id == root
                    || (ReadStat(id) is ({ Parent: > 0 } row, int session) && (session == root || IsMember(row.Parent)));
            }

            return seen[id] = isMember;
        }

        var members = new List<ProcessRow>();
        foreach (string entry in Directory.EnumerateFileSystemEntries(folder))
        {
            if (int.TryParse(Path.GetFileName(entry), CultureInfo.InvariantCulture, out int id) && IsMember(id)
                && ReadStat(id) is ({ } row, _))
            {
                members.Add(row);
            }
        }

        known = seen;
        return members;
    }

    public long Bytes(int root, List<ProcessRow> members)
    {
        bool IsCopy(ProcessRow row) => row.IsCopy && row.Id != root;

        ProcessRow[] holders = [.. members.Where(row => row.Bytes > 0 && !(IsCopy(row) && IsBorrowing(row)))];
        earlierCopies = [.. members.Where(IsCopy).Select(row => row.Id)];

        // A worker and one program that it runs share only a library or two.
        if (holders.Length <= 2 && !holders.Any(IsCopy))
        {
            walked = default;
            return holders.Sum(row => row.Bytes);
        }

        long start = Stopwatch.GetTimestamp();
        if (start >= walked.Until)
        {
            // One that ends or starts a program meanwhile leaves its share to those that are read after it.
            long[] shares = Array.ConvertAll(holders, row => ShareOf(row, isRoot: row.Id == root));
            bool IsUnchanged(ProcessRow row) => ReadStat(row.Id) is ({ Bytes: > 0 } now, _) && now.IsCopy == row.IsCopy;
            long bytes = shares.Where((_, index) => IsUnchanged(holders[index])).Sum();
            walked = (bytes, start + (long)((Stopwatch.GetTimestamp() - start) / WalkingShare));
        }

        return walked.Bytes;
    }

    private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>
    /// Between vfork and exec a child lives in its parent's memory, and shows all of it as its own. A true copy lasts, and is
    /// smaller than its parent by the libraries that it has not touched.
    /// </summary>
    private bool IsBorrowing(ProcessRow copy)
    {
        const long DriftBytes = 128 << 10;
        return !earlierCopies.Contains(copy.Id)
            || (ReadStat(copy.Parent) is ({ } parent, _) && Math.Abs(parent.Bytes - copy.Bytes) <= DriftBytes);
    }

    /// <summary>The root counts its libraries whole, as it does when it is alone.</summary>
    private long ShareOf(ProcessRow row, bool isRoot)
    {
        Dictionary<string, long> sizes = ReadSizes(row.Id);
        long anonymous = sizes.GetValueOrDefault("Anonymous:");
        return isRoot
            ? row.Bytes - anonymous + sizes.GetValueOrDefault("Pss_Anon:", anonymous)
            : sizes.GetValueOrDefault("Pss:", row.Bytes);
    }

    private Dictionary<string, long> ReadSizes(int id) => Read(id, "smaps_rollup").Split('\n')
        .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        .Where(words => words is [_, _, "kB"])
        .ToDictionary(words => words[0], words => 1024 * Number(words[1]));

    private (ProcessRow? Row, int Session) ReadStat(int id)
    {
        // The command's name stands in brackets, and may hold spaces. The state after it is field 3 in proc(5).
        string text = Read(id, "stat");
        string[] fields = text[(text.LastIndexOf(')') + 1)..].Split(' ');
        long Field(int number) => Number(fields[number - 2]);
        if (fields.Length <= 22)
        {
            return default;
        }

        long bytes = Field(24) * Environment.SystemPageSize;
        var row = new ProcessRow(id, (int)Field(4), bytes, (Field(14) + Field(15)) / TicksPerSecond)
        {
            EndedSeconds = (Field(16) + Field(17)) / TicksPerSecond,
            IsStopped = fields[1] == "T",
            IsCopy = (Field(9) & ForkedWithoutExec) != 0,
        };
        return (row, (int)Field(6));
    }

    private string Read(int id, string name)
    {
        try
        {
            return File.ReadAllText(FormattableString.Invariant($"{folder}/{id}/{name}"));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }
}
