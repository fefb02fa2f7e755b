namespace KLBench.Inference;

/// <summary>A joint state that a sampler drew.</summary>
/// <param name="States">A variable in a hanging tree may be −1.</param>
/// <param name="LogWeight">Relative to the sampler's other draws.</param>
/// <param name="Pass">Its pass or batch. Draws of different ones are independent.</param>
public readonly record struct Draw(int[] States, double LogWeight, int Pass);
