// Checks the API key, then shows the page for the current route. The viewer is the current user.
import { Anchor } from "@mantine/core";
import type { ReactNode } from "react";
import { Link, Route, Switch } from "wouter";
import { ViewerDocument } from "../../sdk/index.ts";
import { errorCodeOf } from "../api/client.ts";
import { useApiQuery } from "../api/requests.ts";
import { ViewerContext } from "../api/viewer.ts";
import { EmptyState, Page } from "../components/panel.tsx";
import { QueryResult } from "../components/query-result.tsx";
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
import { t, tWithTags } from "./texts.ts";

export function App(): ReactNode {
  const viewer = useApiQuery(ViewerDocument, {}, { refreshMs: 15_000 });
  const needsKey = errorCodeOf(viewer.error) === "UNAUTHENTICATED";
  return (
    <Layout viewer={needsKey ? undefined : viewer.data}>
      {needsKey ? (
        <KeyForm />
      ) : (
        <QueryResult query={viewer}>
          {(data) => (
            <ViewerContext value={data}>
              <Pages />
            </ViewerContext>
          )}
        </QueryResult>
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
            renderLoadPanel={(showsLoadForm) => <LoadPanel onlyWhileLoading={!showsLoadForm} />}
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
          <EmptyState>
            {tWithTags("mistyped", { home: <Anchor inherit component={Link} href="/" /> })}
          </EmptyState>
        </Page>
      </Route>
    </Switch>
  );
}
