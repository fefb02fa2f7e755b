using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KLBench.Inference;

/// <summary>A matrix that fits the cache, padded with zeros so that products can work on whole blocks of vectors.</summary>
internal sealed class Panel(int rowCount, int columnCount)
{
    private const int Lanes = 8;
    private const int RowsAtOnce = 4;

    public double[] Values { get; } = new double[Padded(rowCount, RowsAtOnce) * Padded(columnCount, Lanes)];

    private int RowCount => rowCount;

    private int Width { get; } = Padded(columnCount, Lanes);

    /// <summary>Copies one matrix out of a table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(double[] table, Slices slices, int matrix)
    {
        int run = slices.Run;
        ReadOnlySpan<int> columns = slices.Columns;
        for (int row = 0; row < rowCount; row++)
        {
            slices.FetchNext(table, matrix, row);
            ReadOnlySpan<double> source = table.AsSpan(slices.Starts[matrix] + slices.Rows[row]);
            Span<double> target = Values.AsSpan(row * Width, columns.Length);
            if (run >= Lanes)
            {
                for (int column = 0; column < columns.Length; column += run)
                {
                    source.Slice(columns[column], run).CopyTo(target[column..]);
                }
            }
            else
            {
                for (int column = 0; column < columns.Length; column++)
                {
                    target[column] = source[columns[column]];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteTo(double[] table, Slices slices, int matrix) => Scatter(table, slices, matrix, adds: false);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(double[] table, Slices slices, int matrix) => Scatter(table, slices, matrix, adds: true);

    /// <summary>Entry by entry.</summary>
    public void MultiplyBy(Panel other) => TensorPrimitives.Multiply(Values, other.Values, Values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TransposeTo(Panel other)
    {
        int stride = other.Width;
        for (int row = 0; row < rowCount; row++)
        {
            ReadOnlySpan<double> source = Values.AsSpan(row * Width, columnCount);
            Span<double> target = other.Values.AsSpan(row);
            for (int column = 0; column < source.Length; column++)
            {
                target[column * stride] = source[column];
            }
        }
    }

    /// <summary>this ← X Y.</summary>
    public void SetProduct(Panel x, Panel y) => SetProduct<SumProduct>(x.Values, rowStep: x.Width, termStep: 1, y);

    /// <summary>this ← Xᵀ Y.</summary>
    public void SetTransposedProduct<TSemiring>(Panel x, Panel y)
        where TSemiring : struct, ISemiring => SetProduct<TSemiring>(x.Values, rowStep: 1, termStep: x.Width, y);

    private static int Padded(int count, int multiple) => (count + multiple - 1) / multiple * multiple;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Scatter(double[] table, Slices slices, int matrix, bool adds)
    {
        ReadOnlySpan<int> columns = slices.Columns;
        for (int row = 0; row < rowCount; row++)
        {
            slices.FetchNext(table, matrix, row);
            ReadOnlySpan<double> source = Values.AsSpan(row * Width, columns.Length);
            Span<double> target = table.AsSpan(slices.Starts[matrix] + slices.Rows[row]);
            for (int column = 0; column < columns.Length; column++)
            {
                ref double entry = ref target[columns[column]];
                entry = adds ? entry + source[column] : source[column];
            }
        }
    }

    /// <summary>Z(i, j) = ⊕_k x[i rowStep + k termStep] Y(k, j). Four rows of sums stay in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetProduct<TSemiring>(double[] x, int rowStep, int termStep, Panel y)
        where TSemiring : struct, ISemiring
    {
        int termCount = y.RowCount;
        int vectors = Width / Lanes;
        ReadOnlySpan<Vector512<double>> factors = MemoryMarshal.Cast<double, Vector512<double>>(y.Values);
        Span<Vector512<double>> sums = MemoryMarshal.Cast<double, Vector512<double>>(Values.AsSpan());
        for (int row = 0; row < rowCount; row += RowsAtOnce)
        {
            // The slice checks the bounds for the whole block.
            int reach = ((RowsAtOnce - 1) * rowStep) + ((termCount - 1) * termStep) + 1;
            ref double block = ref MemoryMarshal.GetReference(x.AsSpan(row * rowStep, reach));
            for (int vector = 0; vector < vectors; vector++)
            {
                Vector512<double> first = default, second = default, third = default, fourth = default;
                for (int term = 0; term < termCount; term++)
                {
                    Vector512<double> factor = factors[(term * vectors) + vector];
                    ref double own = ref Unsafe.Add(ref block, term * termStep);
                    first = TSemiring.Add(first, factor * own);
                    second = TSemiring.Add(second, factor * Unsafe.Add(ref own, rowStep));
                    third = TSemiring.Add(third, factor * Unsafe.Add(ref own, 2 * rowStep));
                    fourth = TSemiring.Add(fourth, factor * Unsafe.Add(ref own, 3 * rowStep));
                }

                sums[(row * vectors) + vector] = first;
                sums[((row + 1) * vectors) + vector] = second;
                sums[((row + 2) * vectors) + vector] = third;
                sums[((row + 3) * vectors) + vector] = fourth;
            }
        }
    }
}
