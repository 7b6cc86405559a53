import AppWindow from '@lucide/svelte/icons/app-window';
import ArrowDownToLine from '@lucide/svelte/icons/arrow-down-to-line';
import Ban from '@lucide/svelte/icons/ban';
import CircleAlert from '@lucide/svelte/icons/circle-alert';
import CircleCheck from '@lucide/svelte/icons/circle-check';
import CirclePause from '@lucide/svelte/icons/circle-pause';
import CircleStop from '@lucide/svelte/icons/circle-stop';
import Clock from '@lucide/svelte/icons/clock';
import Download from '@lucide/svelte/icons/download';
import ExternalLink from '@lucide/svelte/icons/external-link';
import FastForward from '@lucide/svelte/icons/fast-forward';
import File from '@lucide/svelte/icons/file';
import FileText from '@lucide/svelte/icons/file-text';
import Film from '@lucide/svelte/icons/film';
import FolderOpen from '@lucide/svelte/icons/folder-open';
import Image from '@lucide/svelte/icons/image';
import Layers from '@lucide/svelte/icons/layers';
import Link from '@lucide/svelte/icons/link';
import ListX from '@lucide/svelte/icons/list-x';
import Music from '@lucide/svelte/icons/music';
import Package from '@lucide/svelte/icons/package';
import Pause from '@lucide/svelte/icons/pause';
import Play from '@lucide/svelte/icons/play';
import RotateCcw from '@lucide/svelte/icons/rotate-ccw';
import RotateCw from '@lucide/svelte/icons/rotate-cw';
import ShieldCheck from '@lucide/svelte/icons/shield-check';
import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
import X from '@lucide/svelte/icons/x';
import type { Component } from 'svelte';
import type { RowStatus } from '../list/status.ts';
import type { Action } from '../state/available-actions.ts';
import type { Category } from '../state/view.ts';

export type Icon = Component<{ size?: number; strokeWidth?: number }>;

export const categoryIcons: Record<Category, Icon> = {
  all: Layers,
  active: ArrowDownToLine,
  waiting: Clock,
  failed: CircleAlert,
  finished: CircleCheck,
  cancelled: Ban,
  video: Film,
  audio: Music,
  document: FileText,
  archive: Package,
  image: Image,
  program: AppWindow,
  other: File,
};

export const statusIcons: Record<RowStatus['icon'], Icon> = {
  ...categoryIcons,
  paused: CirclePause,
  verified: ShieldCheck,
  warning: TriangleAlert,
};

export const actionIcons: Partial<Record<Action, Icon>> = {
  pause: Pause,
  'stop-recording': CircleStop,
  'stop-seeding': CircleStop,
  resume: Play,
  cancel: X,
  retry: RotateCw,
  remove: ListX,
  'start-now': FastForward,
  'replace-link': Link,
  'download-again': RotateCcw,
  open: ExternalLink,
  save: Download,
  'show-in-folder': FolderOpen,
};
