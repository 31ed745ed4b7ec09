import { builder } from "../../graphql/builder.ts";
import type { Instance, Patient, Series, Study } from "../catalog/views.ts";

// The levels refer to each other, so their names are declared before any is implemented.
export const PatientType = builder.objectRef<Patient>("Patient");
export const StudyType = builder.objectRef<Study>("Study");
export const SeriesType = builder.objectRef<Series>("Series");
export const InstanceType = builder.objectRef<Instance>("Instance");
