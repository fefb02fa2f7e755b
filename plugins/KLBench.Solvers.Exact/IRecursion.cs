namespace KLBench.Solvers.Exact;

/// <summary>Makes each backward message from the one after it.</summary>
internal interface IRecursion
{
    void WriteLast(Message result);

    void Step(int time, Message next, Message result);
}
