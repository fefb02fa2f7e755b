using KLBench.Formats;

namespace KLBench.Harness;

/// <summary>The folder that an experiment writes to. Nothing in it is lost: an earlier table is kept under a number.</summary>
internal sealed class ResultsFolder
{
    /// <exception cref="InputException">The folder cannot be written.</exception>
    public ResultsFolder(string path)
    {
        TablePath = Path.Combine(path, "runs.csv");
        try
        {
            Directory.CreateDirectory(path);
            for (int number = 1; File.Exists(TablePath); number++)
            {
                string keptPath = Path.Combine(path, FormattableString.Invariant($"runs.{number}.csv"));
                if (!File.Exists(keptPath))
                {
                    File.Move(TablePath, keptPath);
                    EarlierTablePath = keptPath;
                }
            }

            Save([]);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"Results cannot be written to '{path}': {error.Message}", error);
        }
    }

    public string TablePath { get; }

    public string? EarlierTablePath { get; }

    public void Save(IReadOnlyList<ScoredRun> runs) => OutputFile.WriteText(TablePath, text => RunsCsv.Write(text, runs));
}
