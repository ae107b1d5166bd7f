using System.Runtime.InteropServices;
using IndexLab.Harness.Results;

namespace IndexLab.Harness.Measurement;

/// <summary>Describes the machine that trials run on.</summary>
internal static partial class Machine
{
    /// <param name="scratch">The folder where indexes are built.</param>
    public static MachineRecord Describe(string scratch) => new(
        Environment.MachineName,
        Processor() ?? RuntimeInformation.ProcessArchitecture.ToString(),
        Environment.ProcessorCount,
        GC.GetGCMemoryInfo().TotalAvailableMemoryBytes,
        RuntimeInformation.OSDescription,
        RuntimeInformation.FrameworkDescription,
        FileSystemOf(scratch));

    /// <summary>Equal for machines whose times may be pooled.</summary>
    public static string Hardware(MachineRecord machine) =>
        FormattableString.Invariant($"{machine.Cpu}, {machine.Cores} cores, {machine.FileSystem}");

    public static bool KeepsFilesInMemory(MachineRecord machine) => machine.FileSystem is "tmpfs" or "ramfs";

    private static string FileSystemOf(string folder)
    {
        try
        {
            return OperatingSystem.IsLinux() ? MountTypeOf(folder) : new DriveInfo(folder).DriveFormat;
        }
        catch (Exception error) when (error is IOException or ArgumentException or UnauthorizedAccessException)
        {
            return "unknown";
        }
    }

    // DriveInfo goes by a magic number, which ext2, ext3 and ext4 share, as do tmpfs and udev.
    private static string MountTypeOf(string folder)
    {
        nint resolved = RealPath(folder, 0);
        string path = (Marshal.PtrToStringUTF8(resolved) ?? folder) + "/";
        Marshal.FreeHGlobal(resolved);
        return File.ReadLines("/proc/self/mounts")
            .Select(line => line.Split(' '))
            .Where(mount => path.StartsWith(mount[1].Replace("\\040", " ").TrimEnd('/') + "/", StringComparison.Ordinal))
            .OrderBy(mount => mount[1].Length)
            .LastOrDefault()?[2] ?? "unknown";
    }

    private static string? Processor()
    {
        if (OperatingSystem.IsMacOS())
        {
            Span<byte> name = stackalloc byte[256];
            nint length = name.Length;
            return SystemValue("machdep.cpu.brand_string", name, ref length, 0, 0) == 0
                ? System.Text.Encoding.UTF8.GetString(name[..(int)length]).TrimEnd('\0')
                : null;
        }

        // Arm kernels give a part number in place of a name.
        return OperatingSystem.IsLinux()
            ? ProcFile.Text("/proc/cpuinfo", "model name")
                ?? ProcFile.Text("/proc/cpuinfo", "CPU part")?.Insert(0, "Arm ")
            : Environment.GetEnvironmentVariable("PROCESSOR_IDENTIFIER");
    }

    [LibraryImport("libc", EntryPoint = "realpath", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint RealPath(string path, nint buffer);

    [LibraryImport("libc", EntryPoint = "sysctlbyname", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SystemValue(string name, Span<byte> value, ref nint length, nint newValue, nint newLength);
}
