using System.Globalization;
using KLBench.Reports;

namespace KLBench.Tests;

public sealed class RulerTests
{
    private const double FontSize = 16;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_tick_says_what_lies_at_its_place_and_keeps_clear_of_the_next(bool isLog)
    {
        var random = new Random(7);
        for (int trial = 0; trial < 3000; trial++)
        {
            double size = Math.Pow(10, (24 * random.NextDouble()) - 12);
            double low = size * (isLog ? 1 : random.Next(-1, 2));
            double high = low + (size * Math.Pow(10, (12 * random.NextDouble()) - 4));
            double[] values = isLog && trial % 3 == 0 ? [0, low, high] : [low, high];
            var ruler = Ruler.For(new ChartAxis("", isLog ? Scale.Log : Scale.Linear), values, []);
            var room = new AxisRoom(random.Next(220, 900), FontSize, AreStacked: trial % 2 == 0);

            var ticks = ruler.Ticks(room).Where(tick => tick.Label.Length > 0).ToArray();

            double Along(double place) => room.Length * (place - ruler.Low) / (ruler.High - ruler.Low);
            double Half(Tick tick) => (room.AreStacked ? FontSize : Lettering.Width(tick.Label, FontSize)) / 2;
            Assert.True(ticks.Length >= (room.AreStacked || room.Length > 300 ? 2 : 1), $"{ruler} {room}");
            Assert.All(ticks, tick => Assert.Equal(Along(tick.Place), Along(ruler.Place(ValueOf(tick.Label))), 0.01));
            Assert.All(ticks.Zip(ticks.Skip(1)), pair =>
                Assert.True(Along(pair.First.Place) + Half(pair.First) < Along(pair.Second.Place) - Half(pair.Second)));
        }
    }

    [Theory]
    [InlineData("0.001 0.006", "0.001 0.002 0.003 0.004 0.005 0.006", 440)]
    [InlineData("0.001 0.006", "0.002 0.004 0.006", 200)]
    [InlineData("-0.00002 0.00002", "−2×10⁻⁵ 0 2×10⁻⁵", 300)]
    public void Narrow_axes_get_fewer_ticks_in_one_notation(string values, string labels, double length)
    {
        var ruler = LinearRuler.Around([.. values.Split(' ').Select(ValueOf)]);
        var room = new AxisRoom(length, FontSize, AreStacked: false);
        Assert.Equal(labels.Split(' '), ruler.Ticks(room).Select(tick => tick.Label));
    }

    [Fact]
    public void A_short_log_axis_with_a_zero_still_shows_its_scale()
    {
        var ruler = LogRuler.Around([0, 5e-7, 3]);
        var labels = ruler.Ticks(new AxisRoom(75, FontSize, AreStacked: true)).Select(tick => tick.Label);
        Assert.Equal(2, labels.Count(label => label is not ("" or "0")));
    }

    internal static double ValueOf(string label)
    {
        const string Raised = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
        int split = label.ToList().FindIndex(Raised.Contains);
        string power = split < 0
            ? "0"
            : string.Concat(label[split..].Select(digit => "0123456789-"[Raised.AsSpan().IndexOf(digit)]));
        string factor = split < 0 ? label : split == 2 ? "1" : label[..(split - 3)];
        return double.Parse($"{factor.Replace('−', '-')}e{power}", CultureInfo.InvariantCulture);
    }
}
