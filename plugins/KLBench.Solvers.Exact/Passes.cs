using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The backward and forward passes. Each entry has its own exponent, since the entries of one message can differ by
/// more than a double's whole range.
/// </summary>
internal sealed class Passes(Chain chain, JointSpace space, CancellationToken cancellation)
{
    private readonly TransitionMatrix[] matrices =
        [.. chain.Agents.Select((agent, index) => new TransitionMatrix(agent, space.Strides[index], cancellation))];

    private readonly Wide[] stateWeights = new Wide[space.Count];
    private Wide[] vector = new Wide[space.Count];
    private Wide[] spare = new Wide[space.Count];
    private int matrixTime = -1;
    private int weightTime = -1;

    /// <summary>log z_t for each time 0…T.</summary>
    public double[][] Backward()
    {
        var logMessages = new double[chain.Horizon + 1][];
        Array.Fill(vector, Wide.One);
        for (int time = chain.Horizon; time >= 0; time--)
        {
            foreach (TransitionMatrix matrix in time < chain.Horizon ? MatricesAt(time) : [])
            {
                matrix.PullBack(vector, spare);
                (vector, spare) = (spare, vector);
            }

            Wide[] weights = StateWeightsAt(time);
            double[] logMessage = logMessages[time] = new double[space.Count];
            for (int rank = 0; rank < vector.Length; rank++)
            {
                vector[rank] *= weights[rank];
                logMessage[rank] = vector[rank].Log();
            }
        }

        return logMessages;
    }

    /// <summary>p_t(x) ∝ a_t(x) z_t(x) by coordinate, where a_{t+1}(x') = Σ_x a_t(x) e^{−R(x,t)} q_t(x'|x).</summary>
    public double[][][] Forward(double[][] logMessages)
    {
        var marginals = new double[chain.Horizon + 1][][];
        var coordinates = new CoordinateMarginals(chain, space);
        Array.Clear(vector);
        vector[space.Rank([.. chain.Start])] = Wide.One;
        for (int time = 0; time <= chain.Horizon; time++)
        {
            for (int rank = 0; rank < vector.Length; rank++)
            {
                spare[rank] = vector[rank].IsZero ? default : vector[rank] * Wide.Exp(logMessages[time][rank]);
            }

            marginals[time] = coordinates.Of(spare);
            if (time < chain.Horizon)
            {
                StepForward(time);
            }
        }

        return marginals;
    }

    private void StepForward(int time)
    {
        Wide[] weights = StateWeightsAt(time);
        for (int rank = 0; rank < vector.Length; rank++)
        {
            vector[rank] *= weights[rank];
        }

        foreach (TransitionMatrix matrix in MatricesAt(time))
        {
            matrix.PushForward(vector, spare);
            (vector, spare) = (spare, vector);
        }
    }

    /// <summary>The earliest time with the same q and R as this one.</summary>
    private int Representative(int time) => chain.IsStationary && time < chain.Horizon ? 0 : time;

    private TransitionMatrix[] MatricesAt(int time)
    {
        if (matrixTime != Representative(time))
        {
            matrixTime = Representative(time);
            Array.ForEach(matrices, matrix => matrix.Load(time));
        }

        return matrices;
    }

    /// <summary>e^{−R(x,t)} for every state.</summary>
    private Wide[] StateWeightsAt(int time)
    {
        if (weightTime != Representative(time))
        {
            weightTime = Representative(time);
            var state = new int[chain.Start.Count];
            for (int rank = 0; rank < stateWeights.Length; rank++)
            {
                cancellation.ThrowIfCancellationRequested();
                space.Advance(rank, state);
                stateWeights[rank] = Wide.Exp(-chain.Cost(time, state));
            }
        }

        return stateWeights;
    }
}
