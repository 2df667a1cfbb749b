export interface PictureSize {
  width: number;
  height: number;
}

export function is4K({ width, height }: PictureSize): boolean {
  return width > 2048 || height > 1080;
}

/** The 2K containers of digital cinema, from the smallest. Those of 4K are twice as wide and twice as high. */
const CONTAINERS = [
  { aspect: 'scope', width: 2048, height: 858 },
  { aspect: 'flat', width: 1998, height: 1080 },
  { aspect: 'full', width: 2048, height: 1080 },
] as const;

export type Container = PictureSize & { aspect: (typeof CONTAINERS)[number]['aspect'] };

export function listContainers(size?: PictureSize): Container[] {
  const scale = size && is4K(size) ? 2 : 1;
  return CONTAINERS.map(({ aspect, width, height }) => ({ aspect, width: width * scale, height: height * scale }));
}

/** A cinema shows a picture in the smallest container whose width or height it fills: 1920x1080 in Flat. */
export function findContainer(size: PictureSize): Container | undefined {
  const { width, height } = size;
  return listContainers(size).find(
    (each) => width <= each.width && height <= each.height && (width === each.width || height === each.height),
  );
}
