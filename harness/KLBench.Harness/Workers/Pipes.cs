using System.IO.Pipes;
using Microsoft.Win32.SafeHandles;

namespace KLBench.Harness;

internal static class Pipes
{
    /// <summary>Takes over one end of a pipe. On Unix the pipe's own stream is a socket, whose code is slow to load.</summary>
    public static Stream Take(PipeStream pipe)
    {
        if (OperatingSystem.IsWindows())
        {
            return pipe;
        }

        FileAccess access = pipe.CanRead ? FileAccess.Read : FileAccess.Write;
        var handle = new SafeFileHandle(pipe.SafePipeHandle.DangerousGetHandle(), ownsHandle: true);
        pipe.SafePipeHandle.SetHandleAsInvalid();
        return new FileStream(handle, access, bufferSize: 0);
    }
}
