namespace KLBench.Reports;

/// <summary>A place on an axis. A tick without a label is a minor one.</summary>
internal readonly record struct Tick(double Place, string Label);

/// <summary>The room along an axis, in a sheet's units.</summary>
/// <param name="Length">From its one end to the other.</param>
/// <param name="FontSize">That of its labels.</param>
/// <param name="AreStacked">Whether labels lie above each other, and not side by side.</param>
internal readonly record struct AxisRoom(double Length, double FontSize, bool AreStacked)
{
    /// <summary>What a label takes up along the axis, with a gap to the next.</summary>
    public double Taken(string label) => AreStacked
        ? FontSize * (1.2 + (Lettering.Parts(label).Any(part => part.IsRaised) ? Lettering.ExponentRise : 0))
        : Lettering.Room(label, FontSize) + (0.6 * FontSize);
}

/// <summary>Gives each value a place between <see cref="Low"/> and <see cref="High"/>, and chooses the ticks.</summary>
internal abstract record Ruler(double Low, double High)
{
    /// <summary>The share of the data's range that is left free at each end.</summary>
    protected const double Padding = 0.06;

    // Values that span this factor get a log axis unasked.
    private const double WideSpan = 30;

    /// <summary>The few values that an experiment tried, which are the best ticks if they fit.</summary>
    public IReadOnlyList<double> Tried { get; init; } = [];

    /// <summary>Where the axis is cut, if it is.</summary>
    public virtual double? Break => null;

    /// <summary>Ticks beyond a break, which it has whatever the others are.</summary>
    protected virtual Tick[] Fixed => [];

    /// <param name="spec">What the chart asks for.</param>
    /// <param name="values">The points' values, as they are shown.</param>
    /// <param name="ends">The ends of their error bars.</param>
    public static Ruler For(ChartAxis spec, IEnumerable<double> values, IEnumerable<double> ends)
    {
        if (spec.Categories.Count > 0)
        {
            return new NamedRuler(spec.CategoryLabels);
        }

        double[] finite = [.. values.Where(double.IsFinite)];
        double[] all = [.. finite.Concat(ends.Where(double.IsFinite))];
        double[] positive = [.. finite.Where(value => value > 0)];
        bool allowsZero = spec.Noise > 0;
        bool isWide = !spec.IsShare && positive.Length > 0 && all.Max() >= WideSpan * positive.Min()
            && finite.All(value => value > 0 || (value == 0 && allowsZero));
        bool isLog = all.Any(value => value > 0) && (spec.Scale == Scale.Log || (spec.Scale == Scale.Auto && isWide));
        bool isNoise = allowsZero && all.All(value => value == 0);
        Ruler ruler = isLog ? LogRuler.Around(all) : LinearRuler.Around(spec.IsShare || isNoise ? [0, 1] : all);
        return spec.IsTried ? ruler with { Tried = [.. finite.Distinct().Order()] } : ruler;
    }

    /// <summary>NaN for a value that has no place.</summary>
    public virtual double Place(double value) => value;

    /// <summary>The finest ticks whose labels keep clear of each other.</summary>
    public Tick[] Ticks(AxisRoom room)
    {
        const int MostTried = 8;
        Tick[] tried = TicksAt(Tried);
        IEnumerable<Tick[]> choices = tried.Length is > 0 and <= MostTried ? Choices(room).Prepend(tried) : Choices(room);
        Tick[][] sets = [.. choices.Select(ticks => Array.FindAll(ticks, tick => tick.Place >= Low && tick.Place <= High))];

        // One label gives no scale, so the two ends of a crowded set go before it.
        IEnumerable<Tick[]> whole = sets.Where(ticks => Labelled(ticks).Length > 1 || tried.Length == 1);
        IEnumerable<Tick[]> ends = sets.Reverse().Select(Labelled).Where(ticks => ticks.Length > 1)
            .Select(ticks => new[] { ticks[0], ticks[^1] });
        return whole.Concat(ends).Concat(sets)
            .Select(ticks => Fixed.UnionBy(ticks, tick => tick.Place).ToArray())
            .FirstOrDefault(ticks => AreClear(ticks, room)) ?? [];
    }

    /// <summary>Sets of ticks, from the finest that would look well to the coarsest.</summary>
    protected abstract IEnumerable<Tick[]> Choices(AxisRoom room);

    /// <summary>1, 2, 5, 10, 20 and so on, from the first that reaches a least step, until one spans the range.</summary>
    protected static IEnumerable<double> RoundSteps(double least, double range)
    {
        for (double decade = Math.Pow(10, Math.Floor(Math.Log10(least))); decade <= 10 * Math.Max(range, least); decade *= 10)
        {
            foreach (double step in ((double[])[decade, 2 * decade, 5 * decade]).Where(step => step >= least))
            {
                yield return step;
            }
        }
    }

    protected static double[] Multiples(double step, double low, double high)
    {
        double first = Math.Ceiling(low / step);
        int count = (int)(Math.Floor(high / step) - first) + 1;
        return [.. Enumerable.Range(0, Math.Max(0, count)).Select(index => (first + index) * step)];
    }

    protected Tick[] TicksAt(IReadOnlyList<double> values) =>
        [.. values.Zip(TickLabels.Uneven(values), (value, label) => new Tick(Place(value), label))];

    /// <summary>The distance between places that lie some multiple of the font's size apart on paper.</summary>
    protected double Apart(double fontSizes, AxisRoom room) => (High - Low) * fontSizes * room.FontSize / room.Length;

    private static Tick[] Labelled(Tick[] ticks) => [.. ticks.Where(tick => tick.Label.Length > 0).OrderBy(tick => tick.Place)];

    private bool AreClear(Tick[] ticks, AxisRoom room)
    {
        Tick[] labelled = Labelled(ticks);
        double Distance(Tick first, Tick second) => (second.Place - first.Place) / (High - Low) * room.Length;
        return labelled.Zip(labelled.Skip(1)).All(pair =>
            2 * Distance(pair.First, pair.Second) >= room.Taken(pair.First.Label) + room.Taken(pair.Second.Label));
    }
}
