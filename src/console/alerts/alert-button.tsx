import { Anchor, Modal, Text } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import type { StockNameFragment } from "../../sdk/index.ts";
import { ActionButton } from "../components/action-button.tsx";
import { RuleForm } from "./rule-form.tsx";
import { t, tWithTags } from "./texts.ts";

/** Opens the rule form for one stock, without leaving its page. */
export function AlertButton({ stock }: { readonly stock: StockNameFragment }): ReactNode {
  const [isOpen, setIsOpen] = useState(false);
  const [isCreated, setIsCreated] = useState(false);
  return (
    <>
      <ActionButton requiredScope="market:write" size="xs" onClick={() => setIsOpen(true)}>
        {t("setAlert")}
      </ActionButton>
      <Modal
        title={t("alertFor", { stock: stock.name ?? stock.code })}
        opened={isOpen}
        onClose={() => setIsOpen(false)}
        onExitTransitionEnd={() => setIsCreated(false)}
      >
        <div className="stack">
          <RuleForm stock={stock} onCreated={() => setIsCreated(true)} />
          <Text role="status" size="sm">
            {isCreated &&
              tWithTags("created", {
                alerts: <Anchor inherit component={Link} href="/screener/alerts" />,
              })}
          </Text>
        </div>
      </Modal>
    </>
  );
}
