namespace KLBench.Harness;

/// <summary>The run against the truth. An infinite figure is written as "Infinity" or "-Infinity".</summary>
internal sealed record StoredErrors
{
    public string? Reference { get; init; }

    public double? LogZ { get; init; }

    public double? MaxMarginal { get; init; }

    public double? MeanHellinger { get; init; }

    public double? TrueLogZ { get; init; }

    public double? KnownLower { get; init; }

    public double? KnownUpper { get; init; }

    public double? CheapestPlanCost { get; init; }

    public double? ReferenceStandardError { get; init; }

    public double? ReferenceRounding { get; init; }

    public string? MarginalReference { get; init; }

    public string? ReferenceCaveat { get; init; }

    public string? Conflict { get; init; }

    public static StoredErrors From(Errors source) => new()
    {
        Reference = source.Reference,
        LogZ = source.LogZ,
        MaxMarginal = source.MaxMarginal,
        MeanHellinger = source.MeanHellinger,
        TrueLogZ = source.TrueLogZ,
        KnownLower = source.KnownLower,
        KnownUpper = source.KnownUpper,
        CheapestPlanCost = source.CheapestPlanCost,
        ReferenceStandardError = source.ReferenceStandardError,
        ReferenceRounding = source.ReferenceRounding > 0 ? source.ReferenceRounding : null,
        MarginalReference = source.MarginalReference,
        ReferenceCaveat = source.ReferenceCaveat,
        Conflict = source.Conflict,
    };

    public Errors Restore() => new(Reference, LogZ, MaxMarginal, MeanHellinger)
    {
        TrueLogZ = TrueLogZ,
        KnownLower = KnownLower,
        KnownUpper = KnownUpper,
        CheapestPlanCost = CheapestPlanCost,
        ReferenceStandardError = ReferenceStandardError,
        ReferenceRounding = ReferenceRounding ?? 0,
        MarginalReference = MarginalReference,
        ReferenceCaveat = ReferenceCaveat,
        Conflict = Conflict,
    };
}
