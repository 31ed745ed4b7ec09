import { Anchor } from "@mantine/core";
import type { ReactNode } from "react";
import { Link, Route, Switch } from "wouter";
import { ViewerDocument } from "../../sdk/index.ts";
import { codeOf } from "../api/client.ts";
import { useData } from "../api/requests.ts";
import { ViewerContext } from "../api/viewer.ts";
import { Answer } from "../components/answer.tsx";
import { Empty, Page } from "../components/panel.tsx";
import { ImagingPage } from "../imaging/imaging-page.tsx";
import { StudyPage } from "../imaging/study-page.tsx";
import { IndicesPanel } from "../indices/indices-panel.tsx";
import { LoadPanel } from "../load/load-panel.tsx";
import { MarketPage } from "../market/market-page.tsx";
import { PipelinesPage } from "../pipelines/pipelines-page.tsx";
import { RunPage } from "../pipelines/run-page.tsx";
import { ScreenerPage } from "../screener/screener-page.tsx";
import { StatusPage } from "../status/status-page.tsx";
import { StockPage } from "../stock/stock-page.tsx";
import { KeyForm } from "./key-form.tsx";
import { Layout } from "./layout.tsx";
import { RequireModule } from "./require-module.tsx";
import { rich, t } from "./texts.ts";

export function App(): ReactNode {
  const viewer = useData(ViewerDocument, {}, { refreshMs: 15_000 });
  const needsKey = codeOf(viewer.error) === "UNAUTHENTICATED";
  return (
    <Layout viewer={needsKey ? undefined : viewer.data}>
      {needsKey ? (
        <KeyForm />
      ) : (
        <Answer of={viewer}>
          {(data) => (
            <ViewerContext value={data}>
              <Pages />
            </ViewerContext>
          )}
        </Answer>
      )}
    </Layout>
  );
}

function Pages(): ReactNode {
  return (
    <Switch>
      <Route path="/">
        <RequireModule module="market">
          <MarketPage
            indices={<IndicesPanel />}
            renderLoad={(offersLoad) => <LoadPanel onlyWhileLoading={!offersLoad} />}
          />
        </RequireModule>
      </Route>
      <Route path="/stocks/:code">
        {({ code }) => (
          <RequireModule module="market">
            <StockPage key={code} code={code.toUpperCase()} />
          </RequireModule>
        )}
      </Route>
      <Route path="/screener/:tab?">
        {({ tab }) => (
          <RequireModule module="market">
            <ScreenerPage tab={tab} />
          </RequireModule>
        )}
      </Route>
      <Route path="/pipelines">
        <PipelinesPage />
      </Route>
      <Route path="/pipelines/runs/:id">{({ id }) => <RunPage key={id} id={id} />}</Route>
      <Route path="/imaging">
        <RequireModule module="imaging">
          <ImagingPage />
        </RequireModule>
      </Route>
      <Route path="/imaging/studies/:uid">
        {({ uid }) => (
          <RequireModule module="imaging">
            <StudyPage key={uid} uid={uid} />
          </RequireModule>
        )}
      </Route>
      <Route path="/status">
        <StatusPage />
      </Route>
      <Route>
        <Page title={t("noSuchPage")}>
          <Empty>{rich("mistyped", { home: <Anchor inherit component={Link} href="/" /> })}</Empty>
        </Page>
      </Route>
    </Switch>
  );
}
