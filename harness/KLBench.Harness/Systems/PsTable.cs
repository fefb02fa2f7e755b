using System.Globalization;

namespace KLBench.Harness;

/// <summary>What the program ps lists, for macOS. It does not tell which pages are shared.</summary>
/// <param name="run">Runs ps with some arguments.</param>
internal sealed class PsTable(Func<string[], Subprocess> run) : IProcessTable
{
    private static readonly string[] Arguments =
        ["-A", "-o", "pid=", "-o", "ppid=", "-o", "pgid=", "-o", "rss=", "-o", "time=", "-o", "stat="];

    public PsTable()
        : this(arguments => Subprocess.Run("ps", arguments))
    {
    }

    public List<ProcessRow> Members(int root)
    {
        // When the root itself asks, ps is its child.
        Subprocess ps = run(Arguments);
        (ProcessRow Row, int Group)[] all =
            [.. ps.Output.Split('\n').Select(Parse).OfType<(ProcessRow Row, int Group)>().Where(line => line.Row.Id != ps.Id)];
        var members = new Dictionary<int, ProcessRow>();
        for (int before = -1; before < members.Count;)
        {
            before = members.Count;
            foreach ((ProcessRow row, int group) in all)
            {
                if (row.Id == root || group == root || members.ContainsKey(row.Parent))
                {
                    members[row.Id] = row;
                }
            }
        }

        return [.. members.Values];
    }

    private static double Number(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double value) ? value : 0;

    private static (ProcessRow Row, int Group)? Parse(string line)
    {
        string[] words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (words is not [string id, string parent, string group, string rss, string time, string state])
        {
            return null;
        }

        // The time is minutes:seconds, with hours before it on some systems, and a decimal comma in some locales.
        double seconds = time.Replace(',', '.').Split(':').Aggregate(0.0, (sum, part) => (60 * sum) + Number(part));
        var row = new ProcessRow((int)Number(id), (int)Number(parent), 1024 * (long)Number(rss), seconds);
        return (row with { IsStopped = state.StartsWith('T') }, (int)Number(group));
    }
}
