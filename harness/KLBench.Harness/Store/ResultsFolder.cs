using KLBench.Formats;

namespace KLBench.Harness;

/// <summary>The folder that an experiment writes to, held against a second harness.</summary>
internal sealed class ResultsFolder : IDisposable
{
    public const string TableName = "runs.csv";

    private const int ReserveBytes = 256 << 10;

    private readonly FileStream guard;
    private readonly string reservePath;

    /// <exception cref="InputException">The path cannot be a folder.</exception>
    /// <exception cref="IOException">Another harness is using it.</exception>
    public ResultsFolder(string path, Action<string> warn)
    {
        if (RecordPack.Exists(path))
        {
            throw new InputException(
                $"'{path}' holds published results. Run into another folder, and add --publish to replace them.");
        }

        Store = new RecordStore(path, warn);
        TablePath = Path.Combine(path, TableName);
        reservePath = Path.Combine(path, ".reserve");
        string guardPath = Path.Combine(path, ".lock");
        OutputFile.Prepare(guardPath);
        try
        {
            // The system drops the lock when the process ends, so a killed harness leaves none behind.
            guard = new FileStream(guardPath, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (File.Exists(guardPath))
        {
            throw new IOException(
                $"Another klbench is using '{path}'. Wait for it to end, and run this again to do what is left.", error);
        }
    }

    public RecordStore Store { get; }

    public string TablePath { get; }

    /// <summary>Holds back some space, so that the runs in progress can still be stored when the disk fills.</summary>
    public void Reserve()
    {
        try
        {
            File.WriteAllBytes(reservePath, new byte[ReserveBytes]);
        }
        catch (IOException)
        {
            FreeReserve();
        }
    }

    public void FreeReserve() => File.Delete(reservePath);

    /// <summary>A table that this harness did not write is kept under another name.</summary>
    public void Begin(Listing listing)
    {
        if (File.Exists(TablePath) && !Listing.Exists(Store.Folder))
        {
            File.Move(TablePath, Path.Combine(Store.Folder, "runs.earlier.csv"));
        }

        listing.Write(Store.Folder);
    }

    public void WriteTable(IReadOnlyList<RunRecord> records) =>
        OutputFile.WriteText(TablePath, text => RunsCsv.Write(text, records));

    public void Dispose()
    {
        FreeReserve();
        guard.Dispose();
    }
}
