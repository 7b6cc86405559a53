import AppWindow from '@lucide/svelte/icons/app-window';
import ArrowDownToLine from '@lucide/svelte/icons/arrow-down-to-line';
import CircleAlert from '@lucide/svelte/icons/circle-alert';
import CircleCheck from '@lucide/svelte/icons/circle-check';
import Clock from '@lucide/svelte/icons/clock';
import File from '@lucide/svelte/icons/file';
import FileText from '@lucide/svelte/icons/file-text';
import Film from '@lucide/svelte/icons/film';
import FolderOpen from '@lucide/svelte/icons/folder-open';
import Image from '@lucide/svelte/icons/image';
import Layers from '@lucide/svelte/icons/layers';
import ListX from '@lucide/svelte/icons/list-x';
import Music from '@lucide/svelte/icons/music';
import Package from '@lucide/svelte/icons/package';
import Pause from '@lucide/svelte/icons/pause';
import Play from '@lucide/svelte/icons/play';
import RotateCw from '@lucide/svelte/icons/rotate-cw';
import X from '@lucide/svelte/icons/x';
import type { Component } from 'svelte';
import type { Action } from '../state/available-actions.ts';
import type { Category } from '../state/view.ts';

type Icon = Component<{ size?: number; strokeWidth?: number }>;

export const categoryIcons: Record<Category, Icon> = {
  all: Layers,
  active: ArrowDownToLine,
  waiting: Clock,
  failed: CircleAlert,
  finished: CircleCheck,
  video: Film,
  audio: Music,
  document: FileText,
  archive: Package,
  image: Image,
  program: AppWindow,
  other: File,
};

export const actionIcons: Partial<Record<Action, Icon>> = {
  pause: Pause,
  resume: Play,
  cancel: X,
  retry: RotateCw,
  remove: ListX,
  'show-in-folder': FolderOpen,
};
