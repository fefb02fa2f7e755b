using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>
/// One solve's multipliers, for the next along a plan. Pruning numbers everything anew, so each is found again by its cluster and
/// its region's state in the original graph.
/// </summary>
internal sealed class SavedMultipliers(RegionTables tables, Decomposition parts, double[] multipliers)
{
    /// <summary>Copies those that a later solve has too.</summary>
    public void Restore(RegionTables laterTables, Decomposition laterParts, double[] later)
    {
        Dictionary<ulong, double> known = [];
        foreach ((ulong key, double multiplier) in KeysOf(tables, parts).Zip(multipliers))
        {
            known[key] = multiplier;
        }

        foreach ((int cell, ulong key) in KeysOf(laterTables, laterParts).Index())
        {
            later[cell] = known.GetValueOrDefault(key);
        }
    }

    private static List<ulong> KeysOf(RegionTables tables, Decomposition parts)
    {
        PrunedGraph graph = tables.Graph;
        var originals = new int[graph.VariableCount];
        foreach (int original in Enumerable.Range(0, graph.Original.Sizes.Count).Where(own => graph.VariableOf(own) >= 0))
        {
            originals[graph.VariableOf(original)] = original;
        }

        List<ulong> keys = [];
        foreach (Link link in parts.Links)
        {
            InnerTable region = tables.Inner[link.Region];
            var stateKeys = new ulong[region.Size];
            for (int cell = 0; cell < region.States.Length; cell++)
            {
                (int state, int position) = Math.DivRem(cell, region.Variables.Length);
                int original = originals[region.Variables[position]];
                stateKeys[state] ^= Fingerprint.Of(original, graph.SurvivingStates(original)[region.States[cell]]);
            }

            foreach (Port port in link.Ports)
            {
                int[] variables = port.Cluster < tables.Outer.Length ? tables.Outer[port.Cluster].Variables : [];
                ulong clusterKey = variables.Aggregate(0UL, (key, variable) => key ^ Fingerprint.Of(originals[variable], -1));
                keys.AddRange(stateKeys.Select(key => key ^ clusterKey));
            }
        }

        return keys;
    }
}
