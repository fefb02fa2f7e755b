namespace KLBench.Inference;

/// <summary>Raises a table to a power. Its entries keep their places, so marginals and draws pass back unchanged.</summary>
internal sealed class PowerStep(Table source, double exponent, Workspace workspace) : IStep
{
    public Table Result { get; } = source.Power(exponent, workspace);

    public void Distribute() => Result.Marginal.CopyTo(source.StartMarginal(workspace), 0);

    public void Draw(Selector selector) => source.Drawn = Result.Drawn;
}
