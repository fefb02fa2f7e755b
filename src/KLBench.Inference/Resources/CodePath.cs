namespace KLBench.Inference;

/// <summary>The ways of computing that a solve switches to with size, range or memory. None may change the answer.</summary>
[Flags]
public enum CodePath
{
    None = 0,
    SparseLeaf = 1 << 0,
    SparseJoin = 1 << 1,
    SparseToSaveMemory = 1 << 2,
    ToSparse = 1 << 3,
    ToDense = 1 << 4,
    Keys128 = 1 << 5,
    KeysOfAnyLength = 1 << 6,
    IndexGrown = 1 << 7,
    WideTable = 1 << 8,
    WideJoin = 1 << 9,
    Narrowed = 1 << 10,
    Rescaled = 1 << 11,
    SeveralTiles = 1 << 12,
    SpreadTiles = 1 << 13,
    TilesOutgrowCache = 1 << 14,
    SeveralPieces = 1 << 15,
    FewerPiecesDown = 1 << 16,
    MarginalCopies = 1 << 17,
    ArrayReused = 1 << 18,
    GarbageCollected = 1 << 19,
    TwoSearchLanes = 1 << 20,
    GatheredTiles = 1 << 21,
    PiecesOfTerms = 1 << 22,
    FusedProduct = 1 << 23,
    Recomputed = 1 << 24,
    SmallJoin = 1 << 25,
    MatrixProducts = 1 << 26,
    SharedStack = 1 << 27,
}

/// <summary>The paths that a solve took, so that a test can show that it reached the one that it is meant for.</summary>
public sealed class CodePathLog
{
    private int taken;

    public CodePath Taken => (CodePath)taken;

    /// <summary>May be called from any thread, and belongs outside the loops over entries.</summary>
    public void Note(CodePath path, bool isTaken = true)
    {
        if (isTaken && (Taken & path) == 0)
        {
            Interlocked.Or(ref taken, (int)path);
        }
    }
}
