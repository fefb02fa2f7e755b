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
        var taken = new List<int>();
        for (int index = joins.Count - 1; index >= 0; index--)
        {
            Join join = joins[index];
            for (int position = join.SummedCount - 1; position >= 0; position--)
            {
                taken.Clear();
                taken.AddRange(join.Scope.AsSpan(position + 1));
                int variable = join.Scope[position];
                Shifts[variable] = FirstGap(taken, Widths[variable]);
                TotalBits = Math.Max(TotalBits, Shifts[variable] + Widths[variable]);
            }
        }
    }

    public int[] Shifts { get; }

    public int[] Widths { get; }

    public int TotalBits { get; }

    private int FirstGap(List<int> variables, int width)
    {
        variables.Sort((first, second) => Shifts[first].CompareTo(Shifts[second]));
        int start = 0;
        foreach (int variable in variables.TakeWhile(variable => Shifts[variable] - start < width))
        {
            start = Shifts[variable] + Widths[variable];
        }

        return start;
    }
}
