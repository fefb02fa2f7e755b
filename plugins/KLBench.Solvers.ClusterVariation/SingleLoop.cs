using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>
/// Generalised BP between the clusters α and the n_β of them that contain each inner region β. It need not converge.
/// <code>
/// m_{α→β} = b_α(x_β) / m_{β→α}        b_β ∝ Π_α m_{α→β}^{1/(n_β + c_β)}        m_{β→α} = b_β / m_{α→β}
/// </code>
/// </summary>
internal sealed class SingleLoop(RegionTables tables, double[][] start, double damping, Stopping stopping)
{
    // Log messages that grow without limit are held where they still have digits to spare.
    private const double SmallestLog = -1e7;

    private readonly Ragged<double> logBeliefs = new(tables.Outer.Length, cluster => tables.Outer[cluster].Count);
    private readonly double[][][] messages =
        [.. tables.Inner.Select(region => region.Ports.Select(_ => new double[region.Size]).ToArray())];

    public FactorGraphSolution Run()
    {
        if (tables.Inner.Any(region => region.Ports.Length + region.Count <= 0))
        {
            const string Cause = "The single loop's update is undefined for these clusters. Use the double loop.";
            return new FactorGraphSolution { Status = SolveStatus.Unsupported, Message = Cause };
        }

        Initialize();
        Ragged<double> beliefs = logBeliefs.Like<double>();
        double[] earlierLogs = [.. logBeliefs.Values];
        for (int iteration = 1; ; iteration++)
        {
            logBeliefs.Values.CopyTo(earlierLogs, 0);
            for (int index = 0; index < tables.Inner.Length; index++)
            {
                // Alternate directions carry news both ways along a chain.
                Update(iteration % 2 == 1 ? index : tables.Inner.Length - 1 - index);
            }

            double change = Read(beliefs);
            (double freeEnergy, double disagreement) = Measure(beliefs);
            var step = new TracePoint(iteration, Math.Max(change, disagreement)) { LogZ = tables.Graph.LogConstant - freeEnergy };
            stopping.Context.Trace?.Invoke(step);
            if (stopping.Judge(step, Rise(earlierLogs)) is { } verdict)
            {
                return tables.WithBeliefs(verdict, beliefs);
            }
        }
    }

    private static double NegativeEntropy(ReadOnlySpan<double> belief)
    {
        double sum = 0;
        foreach (double probability in belief)
        {
            sum += probability > 0 ? probability * Math.Log(probability) : 0;
        }

        return sum;
    }

    /// <summary>The most nats by which a cluster's belief has risen.</summary>
    private double Rise(double[] earlierLogs)
    {
        double rise = 0;
        for (int entry = 0; entry < earlierLogs.Length; entry++)
        {
            rise = Math.Max(rise, logBeliefs.Values[entry] - earlierLogs[entry]);
        }

        return rise;
    }

    private void Initialize()
    {
        foreach ((int cluster, ClusterTable table) in tables.Outer.Index())
        {
            table.LogWeights.CopyTo(logBeliefs[cluster]);
        }

        // At a fixed point, the messages from a region multiply to b_β^(−c_β).
        foreach ((int index, InnerTable region) in tables.Inner.Index())
        {
            for (int port = 0; port < region.Ports.Length; port++)
            {
                Send(index, port, [.. start[index].Select(log => -region.Count * log / region.Ports.Length)]);
            }
        }
    }

    private void Update(int index)
    {
        InnerTable region = tables.Inner[index];
        double[][] incoming = [.. region.Ports.Select((port, number) => Receive(port, messages[index][number]))];
        double[] logBelief = [.. Enumerable.Range(0, region.Size).Select(state => incoming.Sum(message => message[state]))];
        for (int port = 0; port < incoming.Length; port++)
        {
            double[] message = [.. messages[index][port]];
            for (int state = 0; state < message.Length; state++)
            {
                double proposed = (logBelief[state] / (incoming.Length + region.Count)) - incoming[port][state];
                message[state] = (damping * message[state]) + ((1 - damping) * proposed);
            }

            LogDomain.Normalize(message);
            Send(index, port, [.. message.Select(log => Math.Max(log, SmallestLog))]);
        }
    }

    private double[] Receive(Port port, double[] sent)
    {
        var sums = new Wide[sent.Length];
        for (int entry = 0; entry < port.StateOf.Length; entry++)
        {
            sums[port.StateOf[entry]] += Wide.Exp(logBeliefs[port.Cluster][entry]);
        }

        return [.. sums.Select((sum, state) => sum.Log() - sent[state])];
    }

    private void Send(int index, int number, double[] message)
    {
        Port port = tables.Inner[index].Ports[number];
        for (int entry = 0; entry < port.StateOf.Length; entry++)
        {
            logBeliefs[port.Cluster][entry] += message[port.StateOf[entry]] - messages[index][number][port.StateOf[entry]];
        }

        messages[index][number] = message;
    }

    /// <summary>Updates the clusters' beliefs, and returns their largest change.</summary>
    private double Read(Ragged<double> beliefs)
    {
        for (int cluster = 0; cluster < beliefs.Count; cluster++)
        {
            LogDomain.Normalize(logBeliefs[cluster]);
        }

        double change = 0;
        for (int entry = 0; entry < beliefs.Values.Length; entry++)
        {
            double belief = Math.Exp(logBeliefs.Values[entry]);
            change = Math.Max(change, Math.Abs(belief - beliefs.Values[entry]));
            beliefs.Values[entry] = belief;
        }

        return change;
    }

    private (double FreeEnergy, double Disagreement) Measure(Ragged<double> beliefs)
    {
        double freeEnergy = NegativeEntropy(beliefs.Values);
        foreach ((int cluster, ClusterTable table) in tables.Outer.Index())
        {
            freeEnergy -= FixedOrder.Dot(beliefs[cluster], table.LogWeights);
        }

        double disagreement = 0;
        foreach (InnerTable region in tables.Inner)
        {
            var first = new double[region.Size];
            var marginal = new double[region.Size];
            region.Ports[0].Marginalize(beliefs[region.Ports[0].Cluster], first);
            foreach (Port port in region.Ports)
            {
                port.Marginalize(beliefs[port.Cluster], marginal);
                freeEnergy += region.Count * NegativeEntropy(marginal) / region.Ports.Length;
                disagreement = Math.Max(disagreement, marginal.Zip(first, (one, other) => Math.Abs(one - other)).Max());
            }
        }

        return (freeEnergy, disagreement);
    }
}
