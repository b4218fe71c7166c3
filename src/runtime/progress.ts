/** Long work calls this with a short phrase that says what it is doing. It may be called very often. */
export type Progress = (doing: string, count?: number) => void;

export const SILENT: Progress = () => {};

/** Passes on each new step, but a count at most ten times a second. */
export function throttled(progress: Progress): Progress {
  let toldAt = 0;
  return (doing, count) => {
    if (count !== undefined && performance.now() - toldAt < 100) return;
    toldAt = performance.now();
    progress(doing, count);
  };
}
