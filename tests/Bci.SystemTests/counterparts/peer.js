// Puts devices of the npm package "canopen" on socketcand buses, and lets a test call their methods.
// Each line of input is {bus, id, method, args}, and is answered by one line: {result} or {error}.
import { Buffer } from 'node:buffer';
import { once } from 'node:events';
import net from 'node:net';
import process from 'node:process';
import readline from 'node:readline';
import canopen from 'canopen';

const port = Number(process.argv[2]);
const devices = new Map();

async function join(device, bus) {
    const socket = net.connect({ host: '127.0.0.1', port, noDelay: true }).setEncoding('ascii');
    for (const request of ['', `< open ${bus} >`, '< rawmode >']) {
        socket.write(request);
        await once(socket, 'data');
    }

    let unread = '';
    socket.on('data', (text) => {
        const messages = (unread + text).split('>');
        unread = messages.pop();
        for (const [, , id, , data] of messages.map((message) => message.split(' '))) {
            device.receive({ id: parseInt(id, 16), data: Buffer.from(data, 'hex') });
        }
    });
    device.on('message', ({ id, data }) => {
        const bytes = [...(data ?? [])].map((byte) => byte.toString(16));
        socket.write(`< send ${id.toString(16)} ${bytes.length} ${bytes.join(' ')} >`);
    });
}

async function create(bus, id, enableLss) {
    const device = new canopen.Device({ id, enableLss });
    const events = [];
    device.hasSeen = (event) => events.includes(event);
    device.nmt.on('changeState', (state) => events.push(`state ${state}`));
    device.nmt.on('heartbeat', ({ deviceId, state }) => events.push(`heartbeat ${deviceId} ${state}`));
    device.nmt.on('timeout', (deviceId) => events.push(`timeout ${deviceId}`));
    device.emcy.on('emergency', ({ cobId, em }) => events.push(`emcy ${cobId.toString(16)} ${em.code.toString(16)}`));
    device.sync.on('sync', (counter) => events.push(`sync ${counter}`));
    device.time.on('time', (date) => events.push(`time ${date.getFullYear()}-${date.getMonth() + 1}-${date.getDate()}`));
    device.lss.on('changeDeviceId', (newId) => events.push(`id ${newId}`));
    await join(device, bus);
    return device;
}

// JSON cannot carry bytes, dates or dictionary entries.
function revive(device, value) {
    if (value?.hex !== undefined) return Buffer.from(value.hex, 'hex');
    if (value?.date !== undefined) return new Date(value.date);
    if (value?.entry !== undefined) return device.eds.getEntry(value.entry);
    if (Array.isArray(value)) return value.map((item) => revive(device, item));
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, revive(device, item)]));
}

async function call({ bus, id, method, args }) {
    const key = `${bus} ${id}`;
    if (!devices.has(key)) {
        // LSS adds an identity, which a file that is to be loaded brings along.
        devices.set(key, await create(bus, id || undefined, method !== 'eds.load'));
    }

    const device = devices.get(key);
    const path = method.split('.');
    const name = path.pop();
    const result = await path.reduce((owner, part) => owner[part], device)[name](...revive(device, args));
    if (result instanceof canopen.DataObject) return null;
    return Buffer.isBuffer(result) ? result.toString('hex').toUpperCase() : result;
}

for await (const line of readline.createInterface({ input: process.stdin })) {
    const answer = await call(JSON.parse(line)).then(
      (result) => ({ result }),
      (error) => ({ error: error.code ?? String(error.stack) }),
    );
    process.stdout.write(`${JSON.stringify(answer)}\n`);
}

process.exit(0);
