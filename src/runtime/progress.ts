/** Told what long work is doing, as a short phrase. It may be told very often. */
export type Progress = (doing: string, count?: number) => void;

export const SILENT: Progress = () => {};
