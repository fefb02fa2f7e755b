using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace KLBench.Harness;

/// <summary>
/// Records on the pipes between the harness and a worker, field by field. Both ends are the same build, and nothing is stored
/// in this form. A serializer's generic code would take longer to compile than a small solve takes.
/// </summary>
internal static class Wire
{
    private const int BufferBytes = 1 << 15;
    private const BindingFlags AllFields = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    public static void Send<T>(Stream stream, T record)
        where T : class
    {
        var buffered = new BufferedStream(stream, BufferBytes);
        Write(new BinaryWriter(buffered, Encoding.UTF8), typeof(T), record);
        buffered.Flush();
    }

    /// <summary>Hands on each whole record, until the stream ends or is closed.</summary>
    public static void Receive<T>(Stream stream, Action<T> take)
        where T : class
    {
        try
        {
            var reader = new BinaryReader(new BufferedStream(stream, BufferBytes), Encoding.UTF8);
            while (reader.BaseStream.ReadByte() > 0)
            {
                take((T)ReadFields(reader, typeof(T)));
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The other process has ended, perhaps in the middle of a record.
        }
    }

    private static void Write(BinaryWriter writer, Type type, object? value)
    {
        writer.Write(value is not null);
        type = Nullable.GetUnderlyingType(type) ?? type;
        switch (value)
        {
            case null:
                break;
            case string text:
                writer.Write(text);
                break;
            case double number:
                writer.Write(number);
                break;
            case bool or int or long or Enum:
                writer.Write(Convert.ToInt64(value, CultureInfo.InvariantCulture));
                break;
            case IEnumerable items when EntryType(type) is { } entry:
                WriteList(writer, entry, items);
                break;
            default:
                foreach (FieldInfo field in FieldsOf(type))
                {
                    Write(writer, field.FieldType, field.GetValue(value));
                }

                break;
        }
    }

    private static object? Read(BinaryReader reader, Type type)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        return !reader.ReadBoolean() ? null : Type.GetTypeCode(type) switch
        {
            _ when type.IsEnum => Enum.ToObject(type, reader.ReadInt64()),
            TypeCode.String => reader.ReadString(),
            TypeCode.Double => reader.ReadDouble(),
            TypeCode.Boolean or TypeCode.Int32 or TypeCode.Int64 =>
                Convert.ChangeType(reader.ReadInt64(), type, CultureInfo.InvariantCulture),
            _ when EntryType(type) is { } entry => IsDictionary(type) ? ReadDictionary(reader, entry) : ReadList(reader, entry),
            _ => ReadFields(reader, type),
        };
    }

    private static void WriteList(BinaryWriter writer, Type entry, IEnumerable items)
    {
        Array array = items as Array ?? ToArray(items, entry);
        writer.Write(array.Length);
        if (IsNumber(entry))
        {
            writer.Write(BytesOf(array));
            return;
        }

        foreach (object? item in array)
        {
            Write(writer, entry, item);
        }
    }

    private static Array ReadList(BinaryReader reader, Type entry)
    {
        var array = Array.CreateInstance(entry, reader.ReadInt32());
        if (IsNumber(entry))
        {
            reader.BaseStream.ReadExactly(BytesOf(array));
            return array;
        }

        for (int index = 0; index < array.Length; index++)
        {
            array.SetValue(Read(reader, entry), index);
        }

        return array;
    }

    private static object? ReadDictionary(BinaryReader reader, Type pairType)
    {
        Type type = typeof(Dictionary<,>).MakeGenericType(pairType.GenericTypeArguments);
        var dictionary = (IDictionary?)Activator.CreateInstance(type);
        FieldInfo[] halves = FieldsOf(pairType);
        foreach (object pair in ReadList(reader, pairType))
        {
            dictionary?.Add(halves[0].GetValue(pair) ?? "", halves[1].GetValue(pair));
        }

        return dictionary;
    }

    private static object ReadFields(BinaryReader reader, Type type)
    {
        object record = RuntimeHelpers.GetUninitializedObject(type);
        foreach (FieldInfo field in FieldsOf(type))
        {
            field.SetValue(record, Read(reader, field.FieldType));
        }

        return record;
    }

    private static FieldInfo[] FieldsOf(Type type)
    {
        if (!type.IsSealed || type.IsPrimitive || (type.BaseType != typeof(object) && !type.IsValueType))
        {
            throw new NotSupportedException($"A {type.Name} cannot be sent to or from a worker.");
        }

        FieldInfo[] fields = type.GetFields(AllFields);
        Array.Sort(fields, (first, second) => first.MetadataToken - second.MetadataToken);
        return fields;
    }

    private static bool IsDictionary(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyDictionary<,>);

    /// <summary>That of an array's, a list's or a dictionary's entries; null for any other type.</summary>
    private static Type? EntryType(Type type) => type switch
    {
        { IsArray: true } => type.GetElementType(),
        _ when IsDictionary(type) => typeof(KeyValuePair<,>).MakeGenericType(type.GenericTypeArguments),
        { IsGenericType: true } when type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>) => type.GenericTypeArguments[0],
        _ => null,
    };

    private static bool IsNumber(Type type) => type == typeof(double) || type == typeof(int);

    private static Span<byte> BytesOf(Array numbers) =>
        MemoryMarshal.CreateSpan(ref MemoryMarshal.GetArrayDataReference(numbers), Buffer.ByteLength(numbers));

    private static Array ToArray(IEnumerable items, Type entry)
    {
        var list = new ArrayList();
        foreach (object? item in items)
        {
            list.Add(item);
        }

        return list.ToArray(entry);
    }
}
