export type FrameBoundOf<Offset> =
  { readonly kind: 'unbounded' | 'current' } | { readonly kind: 'preceding' | 'following'; readonly offset: Offset };

export interface FrameOf<Offset> {
  readonly unit: 'rows' | 'range' | 'groups';
  readonly start: FrameBoundOf<Offset>;
  readonly end: FrameBoundOf<Offset>;
  readonly exclude: 'none' | 'current' | 'group' | 'ties';
}

export type Side = 'start' | 'end';
