import type { InspectOptions } from '../../api/options.js';
import type { InspectReport } from '../../api/verify.js';
import { ReelcheckError } from '../../base/errors.js';
import { inspect } from '../../index.js';
import { renderJson } from '../../report/json.js';
import { judgeInspection } from '../../report/verdict.js';
import { RULES } from '../../rules/index.js';
import { EXIT, getStdoutStyle } from '../console.js';
import { type Destination, deliver, prepareDestination, type ReportRenderer } from '../destination.js';
import { INSPECT_FORMATS, type RunFlags, toLibraryOptions } from '../flags.js';
import { withSession } from '../session.js';

type Flags = RunFlags & Pick<InspectOptions, 'quick' | 'metadata' | 'keys' | 'kdm' | 'privateKey'> & { klv?: boolean };

function createRenderer(report: InspectReport): ReportRenderer {
  return async (format, style) => {
    if (format === 'json') return renderJson(report);
    if (format === 'html') return (await import('../../report/html/inspect.js')).renderInspectHtml(report, RULES);
    return (await import('../../report/text/inspect.js')).renderInspectText(report, style, RULES);
  };
}

async function listPackets(location: string, flags: Flags, destination: Destination): Promise<void> {
  const { format, file } = destination;
  if (format !== 'text' && format !== 'json') throw new ReelcheckError('--klv has a text and a JSON form only.');
  const { PacketList, printNow } = await import('../packets.js');
  const read = async (list: InstanceType<typeof PacketList>, options: InspectOptions): Promise<InspectReport> => {
    const report = await inspect(location, { ...options, onPacket: (packet) => list.add(packet) });
    list.flush();
    return report;
  };
  if (file) {
    return withSession(flags, async ({ options, endProgress }) => {
      const parts: Buffer[] = [];
      const list = new PacketList(format, Number.POSITIVE_INFINITY, (data) => parts.push(data));
      const report = await read(list, options);
      endProgress();
      const write = (rest: string | Uint8Array): Promise<void> =>
        file.write(Buffer.concat([...parts, list.finish(rest)]));
      await deliver({ ...destination, file: { write } }, EXIT[judgeInspection(report)], createRenderer(report));
    });
  }
  // There is no session: the list shows the progress, and a Ctrl-C handler could not run during a blocked write.
  const list = new PacketList(format, getStdoutStyle().width, printNow);
  const report = await read(list, toLibraryOptions(flags));
  await deliver(destination, EXIT[judgeInspection(report)], async (...how) =>
    list.finish(await createRenderer(report)(...how)),
  );
}

export async function run(location: string, flags: Flags): Promise<void> {
  const files = [flags.keys, flags.kdm, flags.privateKey].flatMap((file) => file ?? []);
  const destination = await prepareDestination(flags, [location], {
    formats: INSPECT_FORMATS,
    readsAround: true,
    files,
  });
  if (flags.klv) return listPackets(location, flags, destination);
  await withSession(flags, async ({ options, endProgress }) => {
    const report = await inspect(location, options);
    endProgress();
    await deliver(destination, EXIT[judgeInspection(report)], createRenderer(report));
  });
}
