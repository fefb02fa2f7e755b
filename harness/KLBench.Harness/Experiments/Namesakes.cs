namespace KLBench.Harness;

/// <summary>Keeps apart the files that results would give one name, since they show no absolute path.</summary>
internal static class Namesakes
{
    /// <summary>For each value that needs one, a name with the fewest trailing folders that tell it from the others.</summary>
    public static Dictionary<string, string> Name(IEnumerable<string> values)
    {
        var names = new Dictionary<string, string>();
        foreach (string[] alike in values.Distinct().GroupBy(Privacy.WithoutFolders).Select(group => group.ToArray()))
        {
            for (int parts = 2; alike.Length > 1 && parts <= alike.Max(path => path.Length); parts++)
            {
                string[] tails = Array.ConvertAll(alike, path => Tail(path, parts));
                if (tails.Distinct().Count() == tails.Length)
                {
                    Array.ForEach([.. alike.Zip(tails)], pair => names[pair.First] = pair.Second);
                    break;
                }
            }
        }

        return names;
    }

    /// <summary>Numbers the different models that stored records still give one name, so that they are not pooled.</summary>
    public static RunRecord?[] Separate(RunRecord?[] records)
    {
        var models = records.OfType<RunRecord>()
            .GroupBy(record => record.Run.Instance, record => record.Run.ModelHash)
            .ToDictionary(hashes => hashes.Key, hashes => hashes.Distinct().ToList());
        RunRecord? Number(RunRecord? record)
        {
            int place = record is null ? 0 : models[record.Run.Instance].IndexOf(record.Run.ModelHash);
            if (record is null || place == 0)
            {
                return record;
            }

            // A file's name is the one setting that has an ending.
            string mark = FormattableString.Invariant($"({place + 1})");
            static bool IsFile(string value) => Path.GetExtension(value).Any(char.IsLetter) && !char.IsDigit(value[^1]);
            var cell =
                record.Run.Cell.ToDictionary(pair => pair.Key, pair => IsFile(pair.Value) ? pair.Value + mark : pair.Value);
            return record with { Run = record.Run with { Instance = $"{record.Run.Instance} {mark}", Cell = cell } };
        }

        return Array.ConvertAll(records, Number);
    }

    private static string Tail(string path, int parts) =>
        Privacy.WithoutUser(string.Join('/', path.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries).TakeLast(parts)));
}
