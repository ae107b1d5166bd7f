namespace IndexLab;

/// <summary>An index that can be filled faster and tighter from sorted pairs than by single puts.</summary>
public interface IBulkLoadable
{
    /// <summary>Fills an empty index. It does not commit.</summary>
    /// <param name="sorted">Pairs in strictly ascending key order, read once from the first.</param>
    /// <exception cref="IndexLabException">The index is not empty, or the keys do not ascend.</exception>
    void BulkLoad(ICursor sorted);
}
