using System.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Gives each variable the same bits in every sparse key, apart from those of any variable that it ever shares a
/// table with. Projecting a key is then an AND, and joining two is an OR.
/// </summary>
internal sealed class BitFields
{
    public BitFields(int[] sizes, IReadOnlyList<Join> joins)
    {
        Widths = [.. sizes.Select(size => BitOperations.Log2((uint)size - 1) + 1)];
        Shifts = new int[Widths.Length];

        // From the roots down, so that a variable is placed after all those that outlast it.
        var taken = new List<(int Shift, int Width)>();
        for (int index = joins.Count - 1; index >= 0; index--)
        {
            Join join = joins[index];
            for (int position = join.SummedCount - 1; position >= 0; position--)
            {
                taken.Clear();
                foreach (int later in join.Scope.AsSpan(position + 1))
                {
                    taken.Add((Shifts[later], Widths[later]));
                }

                int variable = join.Scope[position];
                Shifts[variable] = FirstGap(taken, Widths[variable]);
                TotalBits = Math.Max(TotalBits, Shifts[variable] + Widths[variable]);
            }
        }
    }

    public int[] Shifts { get; }

    public int[] Widths { get; }

    public int TotalBits { get; }

    private static int FirstGap(List<(int Shift, int Width)> taken, int width)
    {
        taken.Sort();
        int start = 0;
        for (int field = 0; field < taken.Count && taken[field].Shift - start < width; field++)
        {
            start = taken[field].Shift + taken[field].Width;
        }

        return start;
    }
}
