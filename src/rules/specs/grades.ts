// How grave a finding is by default, and under each rule set. A rule has one of these, and a finding may replace it.
import { ERROR, type Grade, INFO, WARNING } from '../rule.js';

/** It has been known to stop a screening. */
export const UNPLAYABLE: Grade = { ...WARNING, specs: { cinema: 'error', 'bv2.1': 'error' }, isOptIn: false };
export const ALWAYS_WARNING: Grade = { ...WARNING, specs: { cinema: 'warning', 'bv2.1': 'warning' }, isOptIn: false };
export const ALWAYS_INFO: Grade = { ...INFO, specs: { cinema: 'info', 'bv2.1': 'info' }, isOptIn: false };

// Servers play these, but RDD 52 forbids them.
export const WARNING_OR_BV21_ERROR: Grade = { ...WARNING, specs: { 'bv2.1': 'error' }, isOptIn: false };
export const INFO_OR_BV21_ERROR: Grade = { ...INFO, specs: { 'bv2.1': 'error' }, isOptIn: false };

// These are not reported without their rule set.
export const BV21_ERROR: Grade = { ...ERROR, specs: { 'bv2.1': 'error' }, isOptIn: true };
export const BV21_WARNING: Grade = { ...WARNING, specs: { 'bv2.1': 'warning' }, isOptIn: true };
export const BV21_INFO: Grade = { ...INFO, specs: { 'bv2.1': 'info' }, isOptIn: true };
export const ISDCF_ERROR: Grade = { ...ERROR, specs: { isdcf: 'error' }, isOptIn: true };
export const ISDCF_WARNING: Grade = { ...WARNING, specs: { isdcf: 'warning' }, isOptIn: true };
export const IMF_ERROR: Grade = { ...ERROR, specs: { imf: 'error' }, isOptIn: true };
export const IMF_WARNING: Grade = { ...WARNING, specs: { imf: 'warning' }, isOptIn: true };

/** A player may cope, but a studio's check of an IMF delivery refuses it. */
export const WARNING_OR_IMF_ERROR: Grade = { ...WARNING, specs: { imf: 'error' }, isOptIn: false };
