using FsCheck.Xunit;
using KLBench.Tests;

[assembly: Properties(Arbitrary = [typeof(SmallRing), typeof(SmallHunt), typeof(SmallGraph), typeof(SmallOpenChain)])]
