using KLBench.Harness;

namespace KLBench.Tests;

public sealed class MachineTests
{
    [Theory]
    [InlineData("cpu family\t: 25\nmodel\t\t: 1\nmodel name\t: AMD EPYC\ncpu MHz\t: 2445.4", "AMD EPYC, cpu family 25, model 1")]
    [InlineData("cpu family\t: 26\nmodel\t\t: 2\nmodel name\t: AMD EPYC\n\nmodel\t\t: 2", "AMD EPYC, cpu family 26, model 2")]
    [InlineData("BogoMIPS\t: 243.75\nCPU implementer\t: 0x41\nCPU part\t: 0xd0c", "CPU implementer 0x41, CPU part 0xd0c")]
    [InlineData("CPU implementer\t: 0x41\nCPU part\t: 0xd0b\n\nCPU part\t: 0xd05", "CPU implementer 0x41, CPU part 0xd05+0xd0b")]
    [InlineData("processor\t: 0", "unknown")]
    public void A_processor_is_named_by_its_design(string cpuInfo, string name) =>
        Assert.Equal(name, Machine.DescribeProcessor(cpuInfo.Split('\n')));
}
