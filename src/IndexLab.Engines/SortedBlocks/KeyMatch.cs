using System.Runtime.CompilerServices;

namespace IndexLab.Engines;

/// <summary>Compares a key with bytes in a block.</summary>
internal static class KeyMatch
{
    /// <summary>How many of the <paramref name="length"/> bytes at <paramref name="at"/> the key starts with.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Length(byte[] block, int at, int length, ReadOnlySpan<byte> key)
    {
        int limit = Math.Min(length, key.Length);
        int same = 0;
        if (limit >= 8)
        {
            return new ReadOnlySpan<byte>(block, at, length).CommonPrefixLength(key);
        }

        while (same < limit && block[at + same] == key[same])
        {
            same++;
        }

        return same;
    }
}
