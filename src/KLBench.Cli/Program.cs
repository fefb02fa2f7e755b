using System.Text;
using KLBench.Cli;
using KLBench.Harness;

if (args is [WorkerLoop.Command, _, _, _, _, ..])
{
    return WorkerLoop.Run(args[1..]);
}

Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
return CommandLine.Run(args, Terminal.FromConsole());
