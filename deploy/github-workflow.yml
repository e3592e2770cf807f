# Plans a pull request's specs, and applies them once it is merged. Botwright's docs/changes.md says how to set it up.
name: Bots

on:
  pull_request:
    paths: ["bots/**", "package*.json"]
  push:
    branches: [main]
    paths: ["bots/**", "package*.json"]
  workflow_dispatch:

permissions:
  contents: read

env:
  OCS_BASE_URL: ${{ vars.OCS_BASE_URL }}
  OCS_TEAM_SLUG: ${{ vars.OCS_TEAM_SLUG }}
  OCS_USERNAME: ${{ vars.OCS_USERNAME }}
  BOTWRIGHT_ALLOWED_HOSTS: ${{ vars.BOTWRIGHT_ALLOWED_HOSTS }}
  BOTWRIGHT_STARTED_BY: ${{ github.actor }}

jobs:
  plan:
    # A fork's pull request gets no secrets.
    if: github.event_name == 'pull_request' && github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: read
      pull-requests: write
    concurrency:
      group: plan-${{ github.event.number }}
      cancel-in-progress: true
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - name: Plan
        id: plan
        env:
          OCS_PASSWORD: ${{ secrets.OCS_PASSWORD }}
          OCS_API_TOKEN: ${{ secrets.OCS_API_TOKEN }}
        run: npx --no-install botwright plan bots/ --markdown > "$RUNNER_TEMP/plan.md"
      - name: Show the plan, or why there is none
        if: ${{ !cancelled() && steps.plan.outcome != 'skipped' }}
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.number }}
        run: |
          cat "$RUNNER_TEMP/plan.md" >> "$GITHUB_STEP_SUMMARY"
          gh pr comment "$NUMBER" --body-file "$RUNNER_TEMP/plan.md" --edit-last --create-if-none

  apply:
    if: github.event_name != 'pull_request' && github.ref == 'refs/heads/main'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    environment: production
    # A job that is cut off cannot undo its steps, so a newer merge waits.
    concurrency:
      group: apply
      cancel-in-progress: false
    steps:
      # The newest specs, so that running an old job again does not bring old wording back.
      - uses: actions/checkout@v4
        with:
          ref: main
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - name: Apply and verify
        env:
          OCS_PASSWORD: ${{ secrets.OCS_PASSWORD }}
          OCS_API_TOKEN: ${{ secrets.OCS_API_TOKEN }}
          # Unless the job gives up first, GitHub would cut it off during an outage.
          BOTWRIGHT_PATIENCE: 10m
        run: |
          npx --no-install botwright apply bots/ --yes
          npx --no-install botwright verify bots/
