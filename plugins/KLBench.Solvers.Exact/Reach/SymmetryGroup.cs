namespace KLBench.Solvers.Exact;

/// <summary>Lists all products of a chain's symmetries.</summary>
internal static class SymmetryGroup
{
    private const int MostElements = 1024;

    /// <summary>The identity first. Symmetries that would make the group too large to search are left out.</summary>
    public static int[][] Generate(IReadOnlyList<int> sizes, IEnumerable<int[]> symmetries)
    {
        List<int[]> elements = [[.. Enumerable.Range(0, sizes.Count)]];
        List<int[]> generators = [];
        foreach (int[] symmetry in symmetries)
        {
            if (!symmetry.Order().SequenceEqual(elements[0])
                || !symmetry.Select(coordinate => sizes[coordinate]).SequenceEqual(sizes))
            {
                throw new InvalidDataException(
                    $"The chain's symmetry ({string.Join(',', symmetry)}) does not permute coordinates of equal size.");
            }

            if (!elements.Any(element => element.SequenceEqual(symmetry))
                && Close(elements[0], [.. generators, symmetry]) is { } larger)
            {
                generators.Add(symmetry);
                elements = larger;
            }
        }

        return [.. elements];
    }

    private static List<int[]>? Close(int[] identity, int[][] generators)
    {
        List<int[]> elements = [identity];
        HashSet<string> seen = [string.Join(',', identity)];
        for (int index = 0; index < elements.Count && elements.Count <= MostElements; index++)
        {
            int[] element = elements[index];
            IEnumerable<int[]> products =
                generators.Select(generator => Array.ConvertAll(generator, coordinate => element[coordinate]));
            elements.AddRange([.. products.Where(product => seen.Add(string.Join(',', product)))]);
        }

        return elements.Count <= MostElements ? elements : null;
    }
}
