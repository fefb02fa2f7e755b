using System.IO.Compression;
using System.Runtime.InteropServices;

namespace KLBench.Harness;

/// <summary>
/// A run's marginals, kept beside its record so that it can be scored when an exact answer arrives later.
/// Gzipped and little-endian: the observed variables, then the rows, each with its length before it.
/// </summary>
internal sealed record MarginalsFile(IReadOnlyList<double[]> Rows, IReadOnlyList<int> Observed)
{
    /// <summary>Null if the file is missing or damaged.</summary>
    public static MarginalsFile? Read(string path) => Read(path, rows => [.. rows]);

    /// <summary>Reads a file through, and holds only a row at a time.</summary>
    public static bool IsWhole(string path) => Read(path, rows => [.. rows.TakeLast(1)]) is not null;

    public void Write(Stream stream)
    {
        using var writer =
            new BinaryWriter(new BufferedStream(new GZipStream(stream, CompressionLevel.Fastest, leaveOpen: true)));
        WriteRow<int>(writer, [.. Observed]);
        writer.Write(Rows.Count);
        foreach (double[] row in Rows)
        {
            WriteRow<double>(writer, row);
        }
    }

    private static MarginalsFile? Read(string path, Func<IEnumerable<double[]>, double[][]> keep)
    {
        try
        {
            using var reader =
                new BinaryReader(new BufferedStream(new GZipStream(File.OpenRead(path), CompressionMode.Decompress)));
            int[] observed = ReadRow<int>(reader);
            double[][] rows = keep(ReadRows(reader));

            // Reading to the end checks the file's checksum.
            return reader.Read() < 0 ? new MarginalsFile(rows, observed) : null;
        }
        catch (Exception error)
            when (error is IOException or InvalidDataException or OverflowException or OutOfMemoryException or ArgumentException)
        {
            return null;
        }
    }

    private static IEnumerable<double[]> ReadRows(BinaryReader reader)
    {
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            yield return ReadRow<double>(reader);
        }
    }

    private static void WriteRow<T>(BinaryWriter writer, ReadOnlySpan<T> row)
        where T : struct
    {
        writer.Write(row.Length);
        writer.Write(MemoryMarshal.AsBytes(row));
    }

    private static T[] ReadRow<T>(BinaryReader reader)
        where T : struct
    {
        var row = new T[reader.ReadInt32()];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(row.AsSpan()));
        return row;
    }
}
