// The layout of pages: a page, a titled box, a grey note, an empty state, and a list of named
// values.
import { Group, Paper, Text, Title } from "@mantine/core";
import { type ReactNode, useId } from "react";

interface PanelProps {
  readonly title: ReactNode;
  /** Badges and controls, shown to the right of the title. */
  readonly headerRight?: ReactNode;
  readonly children: ReactNode;
}

export function Panel({ title, headerRight, children }: PanelProps): ReactNode {
  const id = useId();
  return (
    <Paper component="section" aria-labelledby={id} withBorder radius="md" className="panel">
      <Group justify="space-between" gap="xs">
        <Title id={id} order={2} size="h5">
          {title}
        </Title>
        {headerRight && <Group gap="xs">{headerRight}</Group>}
      </Group>
      {children}
    </Paper>
  );
}

export function Page({
  title,
  headerRight,
  children,
}: PanelProps & { readonly title: string }): ReactNode {
  return (
    <>
      <title>{`${title} · Tickscan`}</title>
      <Group justify="space-between" gap="sm" mih={36}>
        <Title order={1} size="h3">
          {title}
        </Title>
        {headerRight}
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

export function EmptyState({ children }: { readonly children: ReactNode }): ReactNode {
  return (
    <Text c="dimmed" size="sm" ta="center" py="lg" maw={560} mx="auto">
      {children}
    </Text>
  );
}

export function LabeledValues({
  values,
}: {
  readonly values: Readonly<Record<string, ReactNode>>;
}): ReactNode {
  return (
    <dl className="labeled-values">
      {Object.entries(values).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
