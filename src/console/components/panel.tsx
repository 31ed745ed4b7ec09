// The layout of pages: a page, a titled box, a grey note, an empty state, and a list of named
// values.
import { Group, Paper, Text, Title } from "@mantine/core";
import { type ReactNode, useId } from "react";

interface PanelProps {
  readonly title: ReactNode;
  /** Badges and controls, shown to the right of the title. */
  readonly aside?: ReactNode;
  readonly children: ReactNode;
}

export function Panel({ title, aside, children }: PanelProps): ReactNode {
  const id = useId();
  return (
    <Paper component="section" aria-labelledby={id} withBorder radius="md" className="panel">
      <Group justify="space-between" gap="xs">
        <Title id={id} order={2} size="h5">
          {title}
        </Title>
        {aside && <Group gap="xs">{aside}</Group>}
      </Group>
      {children}
    </Paper>
  );
}

export function Page({
  title,
  aside,
  children,
}: PanelProps & { readonly title: string }): ReactNode {
  return (
    <>
      <title>{`${title} · Tickscan`}</title>
      <Group justify="space-between" gap="sm" mih={36}>
        <Title order={1} size="h3">
          {title}
        </Title>
        {aside}
      </Group>
      {children}
    </>
  );
}

export function Note({ children }: { readonly children: ReactNode }): ReactNode {
  return (
    <Text c="dimmed" size="sm">
      {children}
    </Text>
  );
}

export function Empty({ children }: { readonly children: ReactNode }): ReactNode {
  return (
    <Text c="dimmed" size="sm" ta="center" py="lg" maw={560} mx="auto">
      {children}
    </Text>
  );
}

export function Facts({ of }: { readonly of: Readonly<Record<string, ReactNode>> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(of).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
