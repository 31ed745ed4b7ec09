export const DICOMWEB = "/dicomweb";

/** The UIDs that identify a study, a series or an instance. */
export interface Address {
  readonly studyUid: string;
  readonly seriesUid?: string;
  readonly instanceUid?: string;
}

/** The DICOMweb URL of a study, series or instance. Stored UIDs need no escaping. */
export function urlOf(origin: string, { studyUid, seriesUid, instanceUid }: Address): string {
  const series = seriesUid ? `/series/${seriesUid}` : "";
  const instance = instanceUid ? `/instances/${instanceUid}` : "";
  return `${origin}${DICOMWEB}/studies/${studyUid}${series}${instance}`;
}

/**
 * More characters are allowed than the standard's digits and dots, because devices and anonymisers
 * write others.
 */
export const isUid = (text: string): boolean => /^\w[\w.-]{0,127}$/.test(text);
