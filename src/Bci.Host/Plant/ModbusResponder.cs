using System.Buffers.Binary;

namespace Bci.Host;

/// <summary>Answers one Modbus request, which is a function code and its data.</summary>
internal sealed class ModbusResponder(PlantLink link, bool allowsControl)
{
    private Tuple<StatusReport, ushort[]>? _image;

    public static int Word(byte[] bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(at));

    public async Task<byte[]> AnswerAsync(byte[] request)
    {
        try
        {
            return request switch
            {
                [3 or 4, _, _, _, _] => Read(request[0], Word(request, 1), Word(request, 3), await link.StatusAsync()),
                [6 or 16, ..] when !allowsControl => Refusal(request[0], ModbusError.IllegalFunction),
                [6, _, _, _, _] or [16, _, _, 0, 1, 2, _, _] => await WriteAsync(Word(request, 1), Word(request, request.Length - 2)) is not ModbusError.None and var error ? Refusal(request[0], error) : request[..5],
                [3 or 4 or 6 or 16, ..] => Refusal(request[0], ModbusError.IllegalValue),
                _ => Refusal(request[0], ModbusError.IllegalFunction),
            };
        }
        catch (TimeoutException)
        {
            return Refusal(request[0], ModbusError.DeviceFailure);
        }
    }

    private static byte[] Refusal(byte function, ModbusError error) => [(byte)(function | 0x80), (byte)error];

    private byte[] Read(byte function, int first, int count, StatusReport status)
    {
        ushort[] registers = (_image is { } image && ReferenceEquals(image.Item1, status) ? image : _image = Tuple.Create(status, ModbusMap.Of(status))).Item2;
        ModbusError error = first < ModbusMap.First ? ModbusError.IllegalAddress : ModbusErrors.OfRead(function, first, count, ModbusMap.First + registers.Length);
        return error != ModbusError.None ? Refusal(function, error)
            : [function, (byte)(2 * count), .. registers.Skip(first - ModbusMap.First).Take(count).SelectMany(value => (byte[])[(byte)(value >> 8), (byte)value])];
    }

    private async Task<ModbusError> WriteAsync(int register, int value)
    {
        Task<Answer>? giving = register == ModbusMap.CommandRegister && Enum.IsDefined((Command)value) ? link.CommandAsync(Names.SnakeCase((Command)value))
            : register == ModbusMap.HeaterRegister && Enum.IsDefined((HeaterControl)value) ? link.SetHeaterAsync(Names.SnakeCase((HeaterControl)value))
            : null;
        return giving is not null ? (await giving).Accepted ? ModbusError.None : ModbusError.DeviceFailure
            : register is ModbusMap.CommandRegister or ModbusMap.HeaterRegister ? ModbusError.IllegalValue
            : ModbusError.IllegalAddress;
    }
}
