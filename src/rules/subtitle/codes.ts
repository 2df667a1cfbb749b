// The codes for what subtitles and captions say, and when. Their checks are loaded only for a package that has some.
import type { Grade, Rule } from '../rule.js';
import {
  ALWAYS_INFO,
  ALWAYS_WARNING,
  BV21_ERROR,
  BV21_WARNING,
  INFO_OR_BV21_ERROR,
  UNPLAYABLE,
  WARNING_OR_BV21_ERROR,
} from '../specs/grades.js';

const CORRECT = 'Have the subtitles corrected, and packaged again.';
const CORRECT_CAPTIONS = 'Caption devices have small displays. Have the captions corrected, and packaged again.';

function declare(code: string, grade: Grade, reference: string | undefined, meaning: string, remedy = CORRECT): Rule {
  return { code, ...grade, isOncePerFile: true, meaning, reference, remedy };
}

export const SUBTITLE_SCHEMA = declare(
  'subtitle.schema',
  UNPLAYABLE,
  'ST 428-7 5, 6',
  "A subtitle document is of an unknown kind, lacks a required element or time, has its header out of order, has a cue with no Text or Image, or has an alignment or a position that is not valid. If something required is absent, the document's other rules are not applied.",
  'A server that cannot read the document shows no subtitles at all. Have it written again by a subtitle program.',
);

export const SUBTITLE_TIME = declare(
  'subtitle.time',
  UNPLAYABLE,
  'ST 428-7',
  'A time in a subtitle document cannot be read or is out of range, or a cue does not end after it starts. A fade that is longer than its cue is info.',
);

export const SUBTITLE_OUTSIDE_REEL = declare(
  'subtitle.outside-reel',
  UNPLAYABLE,
  undefined,
  'A cue starts before its track or ends after it, or is still showing when its reel ends. A cue that EntryPoint and Duration cut away whole is no fault.',
  'The subtitles may be timed for another cut, or for other reels. Watch that place, and have them timed again.',
);

export const SUBTITLE_RATE = declare(
  'subtitle.rate',
  UNPLAYABLE,
  undefined,
  "A SMPTE subtitle document's EditRate is not its asset's, or its TimeCodeRate is not that rate rounded. The timing of its cues is then not checked.",
  'The subtitles may drift, or not show. Have them converted to the rate of the picture.',
);

export const SUBTITLE_FONT = declare(
  'subtitle.font',
  UNPLAYABLE,
  'ST 429-2 8.4.1',
  'Text is set in a font that was not loaded, a SMPTE document with text does not load exactly one font, an Interop one loads several, or the font is not a whole TrueType or OpenType font.',
  'A server may show no text, or stop. Have the subtitles packaged again with one TrueType font.',
);

export const SUBTITLE_GLYPH = declare(
  'subtitle.glyph',
  ALWAYS_WARNING,
  undefined,
  'Subtitles or open captions have a character that their font lacks. The audience sees a box, or nothing.',
  'Have the subtitles packaged again with a font that has these characters.',
);

export const SUBTITLE_SIZE = declare(
  'subtitle.size',
  UNPLAYABLE,
  'RDD 52 7.2.1',
  'An Interop font is over 640 KiB; or the fonts of a SMPTE track are over 10 MiB, or its file is over 115 MiB. A closed document over 256 KiB is always only a warning.',
  'Have the font cut down to the characters that are used, or the reel made shorter.',
);

export const SUBTITLE_IMAGE = declare(
  'subtitle.image',
  UNPLAYABLE,
  'CineCanvas 2.17',
  'A subtitle image is not a whole PNG file, or is wider or taller than the picture.',
  'Have the images made again, as PNG files that fit the picture.',
);

export const SUBTITLE_CROWDED = declare(
  'subtitle.crowded',
  UNPLAYABLE,
  'ST 429-2 8.4.4',
  'SMPTE subtitles or open captions show more than 2 cues at once, or a cue has more than 6 Text or 3 Image elements.',
);

export const SUBTITLE_POSITION = declare(
  'subtitle.position',
  ALWAYS_WARNING,
  'ST 428-7 6.2.4',
  'Text is aligned to the top or the bottom of the screen with a vertical position of 0 or less, so it is cut off.',
);

export const SUBTITLE_LANGUAGE = declare(
  'subtitle.language',
  WARNING_OR_BV21_ERROR,
  'RDD 52 7.2.2',
  "A SMPTE subtitle document's Language is not a valid tag, is not the playlist's, or changes between reels. RDD 52 also demands that it is given.",
  'Read a few cues with "reelcheck inspect": the file may be that of another version. If not, have the tag corrected.',
);

export const SUBTITLE_EMPTY = declare(
  'subtitle.empty',
  ALWAYS_WARNING,
  undefined,
  'A subtitle document has no cue, which some servers refuse. An empty Text is info: it is the usual way to fill a reel without dialogue.',
  'If the reel has no dialogue, have one blank cue put into it. If it has, ask for its subtitles.',
);

export const SUBTITLE_REEL_NUMBER = declare(
  'subtitle.reel-number',
  ALWAYS_INFO,
  'ST 428-7 5.6',
  "A subtitle document's ReelNumber is not that of the reel that plays it.",
  'Servers ignore the number. Make sure that the subtitles are those of this reel.',
);

export const SUBTITLE_ASSET_ID = declare(
  'subtitle.asset-id',
  INFO_OR_BV21_ERROR,
  'RDD 52 10.4.2',
  'A timed-text file and the document inside it have the same Id. Some older servers then show no text.',
  'Have the document wrapped again, in a file with an Id of its own.',
);

export const SUBTITLE_START_TIME = declare(
  'subtitle.start-time',
  BV21_ERROR,
  'RDD 52 7.2.3',
  "A SMPTE subtitle document's StartTime is absent, or is not zero.",
);

export const SUBTITLE_ENTRY_POINT = declare(
  'subtitle.entry-point',
  BV21_ERROR,
  'RDD 52 8.3.2',
  'The playlist does not play a timed-text file whole: its EntryPoint is absent or not 0, or its Duration is not that of the file.',
  'Have the subtitles cut to the reel, and the playlist remade.',
);

export const SUBTITLE_EARLY = declare(
  'subtitle.early',
  BV21_WARNING,
  'RDD 52 7.2.4',
  "A track's first cue comes less than 4 seconds into the composition, when a server may not be ready to show it.",
  'Watch the start on the server that will play it, or have black put before the film.',
);

export const SUBTITLE_PACE = declare(
  'subtitle.pace',
  BV21_WARNING,
  'RDD 52 7.2.5',
  'A cue lasts less than 15 frames, or the next one follows it after less than 2. A server may drop such a cue.',
);

export const SUBTITLE_LINES = declare(
  'subtitle.lines',
  BV21_WARNING,
  'RDD 52 7.2.7',
  'Subtitles or open captions show more than 3 lines at once, or a line of more than 79 characters. From 53 to 79 is info.',
);

export const CAPTION_LINES = declare(
  'caption.lines',
  INFO_OR_BV21_ERROR,
  'RDD 52 7.2.6',
  'Closed text shows more than 3 lines at once, or a line of more than 32 characters.',
  CORRECT_CAPTIONS,
);

export const CAPTION_LAYOUT = declare(
  'caption.layout',
  INFO_OR_BV21_ERROR,
  undefined,
  'The lines of a closed cue differ in vertical alignment, or are not listed from top to bottom, so a device may show them in the wrong order.',
  CORRECT_CAPTIONS,
);

export const CAPTION_CHARSET = declare(
  'caption.charset',
  ALWAYS_INFO,
  'ISDCF Doc 9',
  'Closed text has a character outside ISO 8859-1, other than the music note. Some caption devices cannot show it.',
  'Try the captions on the devices that the cinema has.',
);
